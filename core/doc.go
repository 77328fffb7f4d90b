// Package core finds mixed Nash equilibria of continuous two-player zero-sum games.
//
// x minimises and y maximises, over distributions p and q,
//
//	L(p,q) = E_p E_q f(x,y) + R(p) − R(q),   R(p) = λ1·E|x|² + λ2·E log p.
//
// A [Game] holds f, the domains and the two λs. A [Solver] turns it into two clouds
// of particles. [PAPAL] is the solver of Ding, Dong, Fang, Lin and Zhang (JMLR 25,
// 2024); package baselines has its rivals, and package metrics says how good an
// answer is. To have all of that done for you, use package solve.
package core
