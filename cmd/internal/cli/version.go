package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/kepler-minlp/kepler/relax/lp"
	"github.com/kepler-minlp/kepler/symmetry"
)

// version returns Kepler's version: the tag or commit that Go recorded in the binary.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// versionText is what --version prints.
func versionText() string {
	return fmt.Sprintf("kepler %s\nCLP %s\nnauty %s\n%s %s/%s\n",
		version(), lp.CLPVersion(), symmetry.NautyVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
