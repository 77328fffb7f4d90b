package fitted

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

// PointsAt is some of a cloud's points, without weights.
func PointsAt(c cloud.Cloud, places ...int) cloud.Cloud {
	some := cloud.Cloud{Dim: c.Dim}
	for _, i := range places {
		some.Points = append(some.Points, c.Point(i)...)
	}
	return some
}

// InOneCall is how many scattered pairs to ask for at once. A client that takes lists of them gets enough for an executor's workers.
func InOneCall(game core.Game) int {
	const fewest, most = 16, 1024
	count := min(most, game.Ledger.Piece())
	if blockwise := core.AbilitiesOf(game.Payoff).Blockwise; blockwise != nil && blockwise.InBlocks().Pairs != nil {
		return max(count, fewest)
	}
	return count
}

func upTo(count int) []int {
	places := make([]int, count)
	for i := range places {
		places[i] = i
	}
	return places
}
