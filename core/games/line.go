package games

import "github.com/papal-go/papal/core/cloud"

// Regularised lists the games on the real line whose regularised equilibrium is known.
func Regularised() []Entry {
	const bump = "exp(-2*(x-y-0.5)^2)"
	return []Entry{
		onLine("bump", bump, 0.05, 0.1, 0.196449, [2]float64{-0.333724, -0.333724}, [2]float64{2.990159, 1.202574}),
		onLine("bump-cold", bump, 0.01, 0.02, 0.111460, [2]float64{-0.443041, -0.443041},
			[2]float64{9.070551, 3.659754}),
		onLine("sigmoid", "1/(1+exp(-(x-y)^2))", 0.005, 0.01, 0.920357, [2]float64{}, [2]float64{5.086942, 13.240156}),
		onLine("ripple", "0.5*sin(2*x+y)+0.3*cos(3*x)*sin(y-1)+0.2*tanh(x*y)", 0.05, 0.1, -0.017573,
			[2]float64{-0.142892, -0.040038}, [2]float64{1.094483, 2.641086}),
	}
}

func onLine(name, payoff string, lambda1, lambda2, value float64, mean, variance [2]float64) Entry {
	game := must(Formula(payoff, cloud.Real(1), cloud.Real(1)))
	game.Lambda1, game.Lambda2 = lambda1, lambda2
	return Entry{
		Name:    name,
		About:   payoff,
		Formula: payoff,
		Game:    game,
		Known:   &Known{Value: value, Precision: 5e-7, Mean: mean, Variance: variance},
	}
}
