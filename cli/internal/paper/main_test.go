package paper

import (
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Run(m) }
