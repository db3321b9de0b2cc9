package arena

import (
	"flag"
	"os"
	"testing"
)

// TestMain seeds the properties. The command line can still override that.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		err := flag.Set(name, value)
		if err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}
