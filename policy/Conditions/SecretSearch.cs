using System.Text.Json;
using Rein.Policy.Cel.Runtime;
using Rein.Policy.Cel.Values;
using Rein.Policy.Json;
using Rein.Policy.Scanning;

namespace Rein.Policy.Conditions;

/// <summary>
/// The function <c>hasSecrets</c>. It reads the whole of nearly every call, so it scans JSON where it lies and makes no value of it.
/// Once the frame has nothing left to spend the answer is true, which the program then replaces with an error.
/// </summary>
internal static class SecretSearch
{
    public static bool Finds(Value value, Frame frame)
    {
        object? container = value.Kind switch
        {
            ValueKind.List => value.AsList,
            ValueKind.Map => value.AsMap,
            _ => null,
        };
        if (container is IJsonView { Unedited: { } json })
        {
            return Finds(json, frame);
        }

        return !frame.TryScan(ScanFunctions.VisitCost) || container switch
        {
            ParamMap parameters => FindsInParams(parameters, frame),
            ListValue list => FindsInAny(list.Items, frame),
            MapValue map => FindsInAny(Array.ConvertAll(map.Keys, map.Get), frame),
            _ => value.Kind == ValueKind.String && Finds(value.OriginalString.AsSpan(), frame),
        };
    }

    private static bool FindsInAny(Value[] values, Frame frame)
    {
        foreach (var value in values)
        {
            if (Finds(value, frame))
            {
                return true;
            }
        }

        return false;
    }

    private static bool FindsInParams(ParamMap parameters, Frame frame)
    {
        for (var index = 0; index < parameters.List.Count; index++)
        {
            var param = parameters.List.At(index);
            if (param.IsFreeOfSecrets)
            {
                continue;
            }

            if (param.Text is { } text ? Finds((Value)text, frame) : Finds(param.Json, frame))
            {
                return true;
            }

            param.IsFreeOfSecrets = true;
        }

        return false;
    }

    private static bool Finds(JsonElement json, Frame frame)
    {
        if (!frame.TryScan(ScanFunctions.VisitCost))
        {
            return true;
        }

        switch (json.ValueKind)
        {
            case JsonValueKind.String:
                using (var text = new DecodedText(json))
                {
                    return Finds(text.Span, frame);
                }

            case JsonValueKind.Array:
                foreach (var item in json.EnumerateArray())
                {
                    if (Finds(item, frame))
                    {
                        return true;
                    }
                }

                return false;

            case JsonValueKind.Object:
                foreach (var member in json.EnumerateObject())
                {
                    if (Finds(member.Value, frame))
                    {
                        return true;
                    }
                }

                return false;

            default:
                return false;
        }
    }

    private static bool Finds(ReadOnlySpan<char> text, Frame frame) => !frame.TryScan(text.Length) || SecretScanner.Scan(text).Count > 0;
}
