package slurm

import (
	"reflect"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
)

func TestTheArrayAndTheClusterAreKeptApart(t *testing.T) {
	for _, extra := range [][]string{
		{"--array=0-99%8", "--mem=4G", "--clusters=far"},
		{"-a", "1-100%8", "-Mfar", "--mem=4G"},
	} {
		got := testkit.Must(Options{Extra: extra, ArraySize: 64}.request())
		want := request{options: []string{"--mem=4G"}, tasks: 100, throttle: "%8", clusters: "far"}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%q became %+v", extra, got)
		}
	}
	_, err := Options{Extra: []string{"--array=1,3,5"}}.request()
	testkit.Refused(t, err, "not of the form")
}
