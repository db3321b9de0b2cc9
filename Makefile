GOLANGCI_LINT = go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: demo build test fuzz lint bench

demo: build ## scale the paper's Hilbert instance
	bin/opscale example hilbert | bin/opscale solve -

build: ## write bin/opscale
	go build -o bin/opscale ./cmd/opscale

test:
	go test ./...

fuzz: ## the properties, long and with fresh seeds
	go test ./fuzz -count=1 -timeout 2h -rapid.seed 0 -rapid.checks 20000

lint: ## the first run builds golangci-lint, which takes some minutes
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "not gofmt-clean: $$unformatted"; exit 1; }
	go vet ./...
	$(GOLANGCI_LINT) run ./...
	$(GOLANGCI_LINT) run --build-tags purego ./linalg/...

bench:
	go test -run '^$$' -bench 'Kernels|Sweep' -cpu 1 ./linalg ./scaling
