package remote

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/foreign"
)

// Entrant describes a sampler or a solver that the client runs.
type Entrant struct {
	Kind     string `json:"kind"` // "sampler" or "solver"
	Name     string `json:"name"`
	Language string `json:"language"`
	// Settings are a solver's own, with the values that tuning starts from.
	Settings []Number `json:"settings"`
}

// Number is a positive setting.
type Number struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Whole bool    `json:"whole"`
}

// Enter registers an entrant for the rest of the process, and so gives it a place in the studies.
func (c *Client) Enter(e Entrant) (err error) {
	switch e.Kind {
	case "sampler":
		err = sampler.Register(e.Name, func(step float64) sampler.Sampler { return clientSampler{sampler.MALA{Step: step}, c, e.Name} })
	case "solver":
		err = c.registerSolver(e)
	default:
		err = check.Unknown("kind of entrant", e.Kind, []string{"sampler", "solver"})
	}
	if err == nil {
		foreign.Add(e.Name, cmp.Or(e.Language, "another language"))
	}
	return err
}

// opening is the request that starts an entrant's function.
type opening struct {
	Head
	Entrant string  `json:"entrant"`
	Seed    uint64  `json:"seed"`
	Clouds  []Shape `json:"clouds"`
	// A sampler gets these.
	Step  float64 `json:"step,omitempty"`
	Steps int     `json:"steps,omitempty"`
	// A solver gets these.
	Game     *Description `json:"game,omitempty"`
	Budget   int64        `json:"budget,omitempty"`
	Settings []Number     `json:"settings,omitempty"`
}

// resumption answers the function's last call, or ends the function.
type resumption struct {
	Head
	Halt        bool  `json:"halt,omitempty"`
	Evaluations int64 `json:"evaluations,omitempty"`
}

// conversation is one run of an entrant's function. The client replies to each request with the function's next call. No request is open
// while we work on that call, so the work may ask the same client for its payoff.
type conversation struct {
	client *Client
	call   Call
	clouds []cloud.Cloud // of the call
	isOver bool
}

// The calls that are no service of a Host.
const energyCall, answerCall, endCall = "energy", "answer", "end"

// converse waits for the first call. The caller must close the conversation, even after an error.
func (c *Client) converse(first opening, arrays ...[]float64) (*conversation, error) {
	c.hosting.Lock()
	first.Type = "begin"
	v := &conversation{client: c}
	return v, v.take(exchange(c.alive, c, first, anyCount, arrays...))
}

// resume sends the results of the last call, and waits for the next.
func (v *conversation) resume(evaluations int64, results ...[]float64) error {
	request := resumption{Head: Head{"resume"}, Evaluations: evaluations}
	return v.take(exchange(v.client.alive, v.client, request, anyCount, results...))
}

func (v *conversation) take(reply Frame, err error) error {
	v.call = Call{}
	if err == nil {
		err = json.Unmarshal(reply.Text, &v.call)
	}
	if err == nil {
		v.clouds, err = Unpack(v.call.Clouds, reply.Numbers)
	}
	v.isOver = err != nil || v.call.Call == endCall
	if err != nil {
		v.fail(err)
	}
	return err
}

// fail ends the task, since the client has broken the protocol.
func (v *conversation) fail(err error) {
	v.client.abandon(fmt.Errorf("an entrant's call cannot be answered: %w", err))
}

// close halts the function, unless it has ended.
func (v *conversation) close() {
	defer v.client.hosting.Unlock()
	if !v.isOver {
		_, _ = exchange(v.client.alive, v.client, resumption{Head: Head{"resume"}, Halt: true}, anyCount) // a failure ends the task
	}
}
