GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := bin/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint

# Go turns cgo off by itself where it first finds no C compiler.
export CGO_ENABLED := 1

# The tests that read public instances skip without this folder.
KEPLER_SHARED ?= $(wildcard ../shared)
override KEPLER_SHARED := $(if $(KEPLER_SHARED),$(shell cd "$(KEPLER_SHARED)" && pwd))
export KEPLER_SHARED

.PHONY: build demo test race lint dist clean

build:
	@scripts/setup.sh build
	go build -o bin/kepler ./cmd/kepler

demo: build
	bin/kepler solve circles:10 --plot bin/circles10.svg --report bin/circles10.html

test:
	@scripts/setup.sh test
	go test ./...

race:
	@scripts/setup.sh build
	go test -race -short ./bnb

lint: $(GOLANGCI_LINT)
	@scripts/setup.sh build
	go vet ./...
	$(GOLANGCI_LINT) run --allow-serial-runners

# Installed by version, so that it stays out of go.mod.
$(GOLANGCI_LINT):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

dist:
	@scripts/setup.sh dist
	scripts/dist.sh

clean:
	rm -rf bin dist
