package engine

import (
	"fmt"
	"sync"
	"time"
)

// meter shows how far a sweep has come, and estimates the time remaining from the cost done so far.
type meter struct {
	mu                  sync.Mutex
	status              Status
	name                string
	done, total         int
	doneCost, totalCost float64
	started, due        time.Time // due is zero until a run has finished
}

// tick shows the meter at once and then keeps its clock running, until stop is called.
func (m *meter) tick() (stop func()) {
	// The progress line then looks live, and costs nothing.
	const interval = 250 * time.Millisecond
	ticker, stopped := time.NewTicker(interval), make(chan struct{})
	var group sync.WaitGroup
	group.Go(func() {
		for m.total > 0 {
			m.show()
			select {
			case <-ticker.C:
			case <-stopped:
				return
			}
		}
	})
	return func() {
		ticker.Stop()
		close(stopped)
		group.Wait()
		m.status.Clear()
	}
}

func (m *meter) finished(cost float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done++
	m.doneCost += cost
	if m.doneCost > 0 {
		m.due = m.started.Add(time.Duration(float64(time.Since(m.started)) * m.totalCost / m.doneCost))
	}
}

func (m *meter) show() {
	m.mu.Lock()
	defer m.mu.Unlock()
	line := fmt.Sprintf("%s: %d/%d runs, %v elapsed", m.name, m.done, m.total, time.Since(m.started).Round(time.Second))
	if left := time.Until(m.due); left > 0 {
		line += fmt.Sprintf(", about %v remaining", left.Round(time.Second))
	}
	m.status.Update("%s", line)
}
