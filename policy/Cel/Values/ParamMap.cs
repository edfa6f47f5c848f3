namespace Rein.Policy.Cel.Values;

/// <summary>Presents a <see cref="ParamList"/> to CEL, as <see cref="JsonValues"/> would present the same params in one object.</summary>
internal sealed class ParamMap(ParamList list, bool foldCase) : MapValue
{
    private Value?[]? _values;

    public ParamList List => list;

    public override Value[] Keys => field ??= [.. list.Names.Select(name => (Value)name)];

    public override Value Get(string key) => list.IndexOf(key) is >= 0 and var index ? At(index) : Value.MissingKey;

    private Value At(int index)
    {
        _values ??= new Value?[list.Count];
        var param = list.At(index);
        return _values[index] ??= param.Text is { } text ? Value.Text(text, foldCase) : JsonValues.View(param.Json, foldCase);
    }
}
