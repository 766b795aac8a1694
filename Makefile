GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := bin/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)/apidiff

# Go turns cgo off by itself where it first finds no C compiler.
export CGO_ENABLED := 1

# The tests that read public instances skip without this folder.
KEPLER_SHARED ?= $(wildcard ../shared)
override KEPLER_SHARED := $(if $(KEPLER_SHARED),$(shell cd "$(KEPLER_SHARED)" && pwd))
export KEPLER_SHARED

.PHONY: build demo test race linter lint api api-release bench bench-packings bench-designs bench-folder dist clean

build:
	@scripts/setup.sh build
	@go build -o bin/kepler ./cmd/kepler

demo: build
	bin/kepler solve circles:10 --plot bin/circles10.svg --report bin/circles10.html

test:
	@scripts/setup.sh test
	go test ./...

race:
	@scripts/setup.sh build
	go test -race -short ./bnb

linter: $(GOLANGCI_LINT)

lint: linter
	@scripts/setup.sh build
	go vet ./...
	$(GOLANGCI_LINT) run --allow-serial-runners

# Installed by version, so that it stays out of go.mod.
$(GOLANGCI_LINT):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(@D)" go install -ldflags='-s -w' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

# .ci/released.api holds the exported API of the last release, so that no history is needed to
# compare with it. apidiff succeeds whatever it finds, and names each internal package that it skips.
api: $(APIDIFF)
	@scripts/setup.sh build
	@$(APIDIFF) -m -incompatible .ci/released.api "$$(go list -m)" >bin/api.txt 2>bin/api.log || { cat bin/api.log; exit 1; }
	@if grep -vxFf .ci/released.moved bin/api.txt; then echo "These changes break the released API." >&2; exit 1; fi

# For a release: what it exports is promised from then on.
api-release: api
	GOFLAGS=-trimpath $(APIDIFF) -m -w .ci/released.api "$$(go list -m)"
	: >.ci/released.moved

$(APIDIFF):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(@D)" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# Each benchmark prints Markdown, with SCIP beside Kepler when scip is on PATH.
#   make bench-packings MODELS='points:5..12 cube:5..7' PACKINGS_FLAGS='--seconds 10 --threads 1'
#   make bench-folder FOLDER=instances FOLDER_FLAGS='--jobs 2 --match ^kall'
MODELS ?= circles:5..25 points:5..25 cube:5..10 disk:3..20 tammes:6..9
FOLDER ?= $(if $(KEPLER_SHARED),$(KEPLER_SHARED)/minlplib)
REFERENCE ?= $(wildcard $(KEPLER_SHARED)/reference/geometry.tsv)

bench: bench-packings bench-folder

bench-packings: build
	@go run ./cmd/bench packings --reference "$(REFERENCE)" $(PACKINGS_FLAGS) $(MODELS)

# Symmetric integer models. designs.tsv has the optima that Kepler has proved, so that a change shows.
DESIGNS ?= steiner:3..4 cover:9,5,4 cover:10..11,5,3 cover:10,7,5 code:8..9,3 code:10..11,5 football:5 colour:5,6 colour:6,7

bench-designs: build
	@go run ./cmd/bench designs --threads 1 --reference cmd/bench/designs.tsv $(DESIGNS_FLAGS) $(DESIGNS)

bench-folder: build
	@echo
	@$(if $(FOLDER),go run ./cmd/bench folder $(FOLDER_FLAGS) "$(FOLDER)",echo "Set FOLDER to a folder of instances with an answers.tsv to run those too." >&2)

dist:
	@scripts/setup.sh dist
	scripts/dist.sh

clean:
	rm -rf bin dist
