package arena

// Slot is embedded in a linalg.Workspace. That goes to every part of a solve, and so takes the solve's arena along.
type Slot struct{ arena *Arena }

func (s *Slot) slot() *Slot { return s }

// Carrier is what embeds a Slot.
type Carrier interface{ slot() *Slot }

// Attach gives a carrier an arena.
func Attach(c Carrier, a *Arena) { c.slot().arena = a }

// Of returns a carrier's arena. That of a helping thread is nil, and so takes from the heap.
func Of(c Carrier) *Arena { return c.slot().arena }
