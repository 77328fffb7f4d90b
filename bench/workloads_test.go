package main

import "testing"

// BenchmarkWorkloads is the Go side of each comparison, for profiling.
func BenchmarkWorkloads(b *testing.B) {
	for _, w := range workloads() {
		b.Run(w.name, func(b *testing.B) {
			for b.Loop() {
				t, err := w.ours(b.Context(), 1)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(t.Seconds*1e9, "ns/op")
			}
		})
	}
}
