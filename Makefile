# Every target uses the release profile, because each profile compiles torch-sys anew.

SCRIPT ?= scripts/gallery/torsion.goal
PREFIX ?= $(HOME)/.local
DIST ?= dist
BINARY := $(or $(CARGO_TARGET_DIR),target)/release/goalpost

.PHONY: build run test install wheel bench configure help

build: configure ## Build target/release/goalpost
	cargo build --release --locked

run: build ## Solve SCRIPT; ARGS holds further options
	"$(BINARY)" run "$(SCRIPT)" $(ARGS)

test: configure ## Run the tests
	cargo test --release --locked

install: build ## Copy goalpost into PREFIX/bin
	@tools/install "$(BINARY)" "$(PREFIX)"

wheel: build ## Build the Python wheel into DIST
	GOALPOST_PROGRAM="$(BINARY)" python3 -m pip wheel --no-deps --wheel-dir "$(DIST)" .

bench: build ## Compare with other solvers; ARGS names sections and options
	benches/run --goalpost "$(BINARY)" $(ARGS)

configure: ## Fetch libtorch and tell cargo where it is; CUDA=1 takes the CUDA build
	@tools/configure

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile
