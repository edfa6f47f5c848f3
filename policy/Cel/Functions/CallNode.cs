using Rein.Policy.Cel.Runtime;
using Rein.Policy.Cel.Values;

namespace Rein.Policy.Cel.Functions;

/// <summary>A function or operator. JSON has no types until it arrives, so the overload is picked at run time.</summary>
internal sealed class CallNode(Overload[] overloads, Node[] operands) : Node
{
    public override ValueKind Kind { get; } =
        overloads.All(overload => overload.Result == overloads[0].Result) ? overloads[0].Result : ValueKind.Dyn;

    public override Value Evaluate(Frame frame)
    {
        var first = operands[0].Evaluate(frame);
        if (first.IsError)
        {
            return first;
        }

        if (operands.Length == 1)
        {
            return Invoke([first], frame);
        }

        var second = operands[1].Evaluate(frame);
        if (second.IsError)
        {
            return second;
        }

        return operands.Length == 2 ? Invoke([first, second], frame) : InvokeWithMore(first, second, frame);
    }

    /// <summary>Nearly every call has one or two arguments, which stay on the stack. The rest can afford an array.</summary>
    private Value InvokeWithMore(Value first, Value second, Frame frame)
    {
        var arguments = new Value[operands.Length];
        (arguments[0], arguments[1]) = (first, second);
        for (var i = 2; i < arguments.Length; i++)
        {
            arguments[i] = operands[i].Evaluate(frame);
            if (arguments[i].IsError)
            {
                return arguments[i];
            }
        }

        return Invoke(arguments, frame);
    }

    private Value Invoke(ReadOnlySpan<Value> arguments, Frame frame)
    {
        foreach (var overload in overloads)
        {
            if (overload.Accepts(arguments))
            {
                var isAffordable = overload.MetersItself || frame.TryScan(SizeOf(arguments));
                return isAffordable ? overload.Body(arguments, frame) : Frame.CostExceeded;
            }
        }

        return NoOverload(arguments);
    }

    private static long SizeOf(ReadOnlySpan<Value> arguments)
    {
        var size = 0L;
        foreach (ref readonly var argument in arguments)
        {
            size += argument.Kind switch
            {
                ValueKind.String => argument.OriginalString.Length,
                ValueKind.Bytes => argument.AsBytes.Length,
                ValueKind.List => (long)argument.AsList.Count * Frame.CharactersPerStep,
                _ => 0,
            };
        }

        return size;
    }

    private Value NoOverload(ReadOnlySpan<Value> arguments) =>
        Value.Error($"no such overload: {overloads[0].Describe([.. arguments.ToArray().Select(argument => argument.Kind)])}");
}
