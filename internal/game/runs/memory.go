package runs

import "github.com/papal-go/papal/core"

// Memory is how a Langevin solver keeps its opponent.
type Memory struct {
	Budget int // B
	Tables bool
	IsLong bool // its fields are averages over time
}

// History has a table only where that is cheaper than the direct sum. A solver that remembers
// nothing sums over its particles alone, which may be far fewer than the budget.
func (m Memory) History(game core.Game, particles, innerSteps int) core.HistoryConfig {
	const tableShare, freshShare = 200, 4 // as in PAPAL
	config := core.HistoryConfig{Budget: m.Budget, Queries: particles * innerSteps}
	if m.Tables {
		config.TableError = game.Lambda2 / tableShare
	}
	budget := core.PAPAL{HistoryBudget: config.Budget}.Resolved().HistoryBudget
	if !m.IsLong && particles < budget {
		fresh := min(particles, max(1, budget/freshShare))
		config.Queries = config.Queries * particles / (fresh * freshShare)
	}
	return config
}
