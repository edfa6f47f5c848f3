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
    private readonly TextMemory? _memory = (frame as CallFrame)?.Call.Memory;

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
                return FindsInString(json, key);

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
                    if (Finds(member.Value, LabelOf(member)))
                    {
                        return true;
                    }
                }

                return false;
            default:
                return false;
        }
    }

    /// <summary>Null unless the member's name could show its value to be a secret.</summary>
    private static string? LabelOf(JsonProperty member) =>
        member.Value.ValueKind == JsonValueKind.String && SecretScanner.MayLabel(JsonMarshal.GetRawUtf8Value(member.Value).Length)
        && SecretScanner.MayBeLabel(JsonMarshal.GetRawUtf8PropertyName(member))
            ? JsonText.NameOf(member)
            : null;

    /// <summary>A text that is remembered costs the frame what it cost the first time, so that the limit falls in the same place.</summary>
    private bool FindsInString(JsonElement json, string? key)
    {
        var raw = JsonMarshal.GetRawUtf8Value(json);
        var memory = _memory?.Takes(raw.Length) == true && (key is null || !SecretScanner.IsLabel(key)) ? _memory : null;
        if (memory?.LengthIfClean(raw, _hints) is { } characters)
        {
            return !frame.TryScan(characters);
        }

        using var text = new DecodedText(json);
        if (Finds(text.Span, key))
        {
            return true;
        }

        memory?.NoteClean(raw, _hints, text.Span.Length);
        return false;
    }

    private bool Finds(ReadOnlySpan<char> text, string? key) => !frame.TryScan(text.Length) || SecretScanner.Scan(text, key, _hints).Count > 0;
}
