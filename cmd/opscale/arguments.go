package main

import (
	"flag"
	"fmt"
	"strings"
)

// parseArguments takes flags before and after the operand, and returns the operand.
// The argument after "--" is an operand, whatever it starts with.
func parseArguments(flags *flag.FlagSet, args []string, operandName string) (string, error) {
	var operands []string
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		switch {
		case arg == "--" && len(args) > 0:
			operands = append(operands, args[0])
			args = args[1:]
		case arg == "--":
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			operands = append(operands, arg)
		default:
			rest, err := setFlag(flags, arg, args)
			if err != nil {
				return "", err
			}
			args = rest
		}
	}
	wanted := min(len(operandName), 1)
	switch {
	case len(operands) > wanted:
		return "", fmt.Errorf("unexpected argument %q", operands[wanted])
	case len(operands) < wanted:
		return "", fmt.Errorf("missing %s", operandName)
	}
	return strings.Join(operands, ""), nil
}

// setFlag takes --name=value, --name value or --switch, with one dash or two. It returns the arguments left.
func setFlag(flags *flag.FlagSet, arg string, rest []string) ([]string, error) {
	name, value, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
	f := flags.Lookup(name)
	switch {
	case name == "help" || name == "h":
		return nil, flag.ErrHelp
	case f == nil:
		return nil, fmt.Errorf("flag provided but not defined: --%s", name)
	case hasValue:
	case isSwitch(f):
		value = "true"
	case len(rest) == 0:
		return nil, fmt.Errorf("flag needs an argument: --%s", name)
	default:
		value, rest = rest[0], rest[1:]
	}
	err := f.Value.Set(value)
	switch {
	case err == nil:
		return rest, nil
	case isSwitch(f):
		return nil, fmt.Errorf("invalid value %q for flag --%s: it must be true or false", value, name)
	}
	return nil, fmt.Errorf("invalid value %q for flag --%s: %w", value, name, err)
}

func isSwitch(f *flag.Flag) bool {
	value, ok := f.Value.(interface{ IsBoolFlag() bool })
	return ok && value.IsBoolFlag()
}
