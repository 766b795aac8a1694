version: "2"

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - asasalint
    - bidichk
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - forbidigo
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - godox
    - intrange
    - makezero
    - misspell
    - modernize
    - nolintlint
    - reassign
    - revive
    - unconvert
    - usetesting
    - wastedassign
  settings:
    depguard:
      # Imports point one way: problems < symmetry, relax < presolve < bnb < solver < cmd.
      rules:
        problems:
          files: ["${base-path}/problems/**", "!$test"]
          deny:
            - pkg: github.com/kepler-minlp/kepler/symmetry
            - pkg: github.com/kepler-minlp/kepler/relax
        symmetry:
          files: ["${base-path}/symmetry/**"]
          deny:
            - pkg: github.com/kepler-minlp/kepler/relax
        relax:
          files: ["${base-path}/relax/**"]
          deny:
            - pkg: github.com/kepler-minlp/kepler/symmetry
        blind:
          files: ["!${base-path}/cmd/**", "!$test"]
          deny:
            - pkg: github.com/kepler-minlp/kepler/problems/geometry
              desc: the solver must not know where a model came from
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    forbidigo:
      forbid:
        - pattern: ^(fmt\.Print.*|print|println|os\.Exit|log\.(Fatal|Panic|Print).*)$
          msg: the library neither prints nor exits
    gocognit:
      min-complexity: 30
    gocritic:
      disabled-checks:
        - appendAssign # scratch buffers are reused this way
        - captLocal # matrices have capital names
        - dupSubExpr # misfires on the code that cgo generates
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: _test\.go$|^cmd/[^/]+/main\.go$
        linters: [forbidigo]
      - path: _test\.go$
        linters: [gocognit]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/kepler-minlp/kepler]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
