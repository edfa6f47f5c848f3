using System.Runtime.InteropServices;
using System.Text.Json;
using Rein.Policy.Cel.Values;
using Rein.Policy.Json;
using Rein.Policy.Scanning;

namespace Rein.Policy.Conditions;

/// <summary>
/// The function <c>hasSecrets</c>. It reads the whole of nearly every call, so it scans JSON where it lies and makes no value of it.
/// Once the frame has nothing left to spend the answer is true, which the program then replaces with an error.
/// </summary>
internal readonly struct SecretSearch(Frame frame)
{
    /// <summary>A constant is computed before there is a call.</summary>
    private readonly SecretHints _hints = (frame as CallFrame)?.Call.Secrets ?? SecretHints.None;

    public bool Finds(Value value, string? key = null)
    {
        object? container = value.Kind switch
        {
            ValueKind.List => value.AsList,
            ValueKind.Map => value.AsMap,
            _ => null,
        };
        if (container is IJsonView { Unedited: { } json })
        {
            return Finds(json, key: null);
        }

        return !frame.TryScan(ScanFunctions.VisitCost) || container switch
        {
            ParamMap parameters => FindsInParams(parameters),
            ListValue list => FindsInItems(list),
            MapValue map => FindsInEntries(map),
            _ => value.Kind == ValueKind.String && Finds(value.OriginalString.AsSpan(), key),
        };
    }

    private bool FindsInItems(ListValue list)
    {
        foreach (var item in list.Items)
        {
            if (Finds(item))
            {
                return true;
            }
        }

        return false;
    }

    private bool FindsInEntries(MapValue map)
    {
        foreach (var key in map.Keys)
        {
            if (Finds(map.Get(key), key.Kind == ValueKind.String ? key.OriginalString : null))
            {
                return true;
            }
        }

        return false;
    }

    private bool FindsInParams(ParamMap parameters)
    {
        for (var index = 0; index < parameters.List.Count; index++)
        {
            var param = parameters.List.At(index);
            if (param.IsFreeOfSecrets)
            {
                continue;
            }

            if (param.Text is { } text ? Finds((Value)text, param.Name) : Finds(param.Json, param.Name))
            {
                return true;
            }

            param.IsFreeOfSecrets = true;
        }

        return false;
    }

    private bool Finds(JsonElement json, string? key)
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
                    return Finds(text.Span, key);
                }

            case JsonValueKind.Array:
                foreach (var item in json.EnumerateArray())
                {
                    if (Finds(item, key: null))
                    {
                        return true;
                    }
                }

                return false;
            case JsonValueKind.Object:
                foreach (var member in json.EnumerateObject())
                {
                    var mayLabel = SecretScanner.MayLabel(JsonMarshal.GetRawUtf8Value(member.Value).Length);
                    if (Finds(member.Value, mayLabel && member.Value.ValueKind == JsonValueKind.String ? JsonText.NameOf(member) : null))
                    {
                        return true;
                    }
                }

                return false;
            default:
                return false;
        }
    }

    private bool Finds(ReadOnlySpan<char> text, string? key) => !frame.TryScan(text.Length) || SecretScanner.Scan(text, key, _hints).Count > 0;
}
