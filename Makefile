GOLANGCI_PACKAGE = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
GOLANGCI_LINT = go run $(GOLANGCI_PACKAGE)
ESLINT = npx --yes eslint@9.39.1

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
PLATFORMS = linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64
DIST ?= dist

.PHONY: demo build page playground dist test test-page fuzz lint lint-js lint-python bench bench-self

demo: build ## scale the paper's Hilbert instance
	bin/opscale example hilbert | bin/opscale solve -

build: ## write bin/opscale
	go build -o bin/opscale ./cmd/opscale

page: ## write the teaching page, a folder of static files
	go run ./cmd/playground -out $(DIST)/page

PORT ?= 0
playground: ## serve the teaching page on the loopback address; PORT=0 takes a free port
	go run ./cmd/playground -out $(DIST)/page -serve -port $(PORT)

test:
	go test ./...

test-page: ## drive the teaching page in headless Chromium
	cd cmd/playground/browsertest && go test -count=1 .

FUZZTIME ?= 3m
fuzz: ## the properties, long and with fresh seeds; then each fuzz target
	go test ./fuzz -count=1 -timeout 2h -rapid.seed 0 -rapid.checks 20000
	set -e; for target in $$(go test ./fuzz -list '^Fuzz' | grep '^Fuzz'); do \
		go test ./fuzz -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x; \
	done

lint: ## the first run builds golangci-lint, which takes some minutes
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "not gofmt-clean: $$unformatted"; exit 1; }
	go vet ./...
	$(GOLANGCI_LINT) run ./...
	$(GOLANGCI_LINT) run --build-tags purego ./internal/... ./linalg/...
	cd bench/peers/gonum && go vet . && $(GOLANGCI_LINT) run .
	cd cmd/playground/browsertest && go vet . && $(GOLANGCI_LINT) run .
	go run -exec 'env GOOS=js GOARCH=wasm' $(GOLANGCI_PACKAGE) run ./cmd/playground/wasm

lint-js:
	cd cmd/playground && $(ESLINT) --max-warnings 0 .

TYPED_PYTHON = bench/peers/draws.py bench/peers/problems.py bench/peers/solves.py bench/peers/transport.py
lint-python:
	flake8 --max-line-length 140 $(TYPED_PYTHON)
	mypy --disallow-untyped-defs --ignore-missing-imports --follow-imports skip --cache-dir /dev/null $(TYPED_PYTHON)

bench: ## against NumPy, OpenBLAS, gonum and plain loops; a missing peer is reported as missing
	go run ./bench/internal/compare

bench-self: ## against our own slower paths, and growth with size
	go test -run '^$$' -bench 'Kernels|Sweep' -cpu 1 ./linalg ./scaling
	go test -run '^$$' -bench 'Auto|Precise|Tyler|Balance|Complex|Tensor|Growth|Passes|Read' -benchtime 1x ./bench ./dense/matio
	go test -run '^$$' -bench Frame ./bench
	go test -run '^$$' -bench Draft -benchtime 1x ./scaling/internal/auto

dist: ## an archive for each platform; needs tar and zip
	set -e; for platform in $(PLATFORMS); do \
		name=opscale-$(VERSION)-$$platform; mkdir -p $(DIST)/$$name; cp -R README.md docs $(DIST)/$$name; \
		GOOS=$${platform%-*} GOARCH=$${platform#*-} CGO_ENABLED=0 \
			go build -ldflags '-s -w -X main.version=$(VERSION)' -trimpath -o $(DIST)/$$name/ ./cmd/opscale; \
		(cd $(DIST); case $$platform in \
			windows-*) rm -f $$name.zip; zip -qr $$name.zip $$name ;; \
			*) tar -czf $$name.tar.gz $$name ;; \
		esac; rm -r $$name); \
	done
