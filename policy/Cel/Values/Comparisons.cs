namespace Rein.Policy.Cel.Values;

/// <summary>CEL's equality and ordering, under which numbers compare by value across types.</summary>
internal static class Comparisons
{
    public static bool AreEqual(in Value left, in Value right, Frame frame)
    {
        if (left.Kind != right.Kind)
        {
            return left.Kind.IsNumber() && right.Kind.IsNumber() && Order(left, right) == 0;
        }

        return left.Kind switch
        {
            ValueKind.String => AreEqual(left.AsString, right.AsString, frame),
            ValueKind.Null => true,
            ValueKind.Bool or ValueKind.Int or ValueKind.Uint or ValueKind.Type => left.AsInt == right.AsInt,
            ValueKind.Bytes => frame.TryScan(left.AsBytes.Length) && Order(left, right) == 0,
            ValueKind.List => AreEqual(left.AsList, right.AsList, frame),
            ValueKind.Map => AreEqual(left.AsMap, right.AsMap, frame),
            _ => Order(left, right) == 0,
        };
    }

    /// <summary>The sign of the difference between two numbers or two values of one ordered type. Null if either is NaN.</summary>
    public static int? Order(in Value left, in Value right)
    {
        if (left.Kind == ValueKind.Double || right.Kind == ValueKind.Double)
        {
            var (x, y) = (AsReal(left), AsReal(right));
            return double.IsNaN(x) || double.IsNaN(y) ? null : x.CompareTo(y);
        }

        return left.Kind switch
        {
            ValueKind.Bool => left.AsBool.CompareTo(right.AsBool),
            ValueKind.Int or ValueKind.Uint => AsInteger(left).CompareTo(AsInteger(right)),
            ValueKind.String => OrderByCodePoint(left.AsString, right.AsString),
            ValueKind.Bytes => left.AsBytes.AsSpan().SequenceCompareTo(right.AsBytes),
            _ => left.Nanoseconds.CompareTo(right.Nanoseconds),
        };
    }

    public static Int128 AsInteger(in Value value) => value.Kind == ValueKind.Int ? value.AsInt : (Int128)value.AsUint;

    public static double AsReal(in Value value) => value.Kind switch
    {
        ValueKind.Int => value.AsInt,
        ValueKind.Uint => value.AsUint,
        _ => value.AsDouble,
    };

    public static Int128? AsWholeNumber(in Value value) => value.Kind switch
    {
        ValueKind.Int or ValueKind.Uint => AsInteger(value),
        ValueKind.Double when double.IsInteger(value.AsDouble) => (Int128)value.AsDouble,
        _ => null,
    };

    private static bool AreEqual(string left, string right, Frame frame) =>
        left.Length == right.Length && frame.TryScan(left.Length) && left == right;

    private static bool AreEqual(ListValue left, ListValue right, Frame frame) =>
        left.Count == right.Count
        && frame.TrySpend(left.Count)
        && left.Items.Zip(right.Items).All(pair => AreEqual(pair.First, pair.Second, frame));

    private static bool AreEqual(MapValue left, MapValue right, Frame frame)
    {
        var keys = left.Keys;
        return keys.Length == right.Keys.Length
            && frame.TrySpend(keys.Length)
            && keys.All(key => AreEqual(left.Get(key), right.Get(key), frame));
    }

    private static int OrderByCodePoint(string left, string right)
    {
        var shared = left.AsSpan().CommonPrefixLength(right);
        if (shared == left.Length || shared == right.Length)
        {
            return left.Length.CompareTo(right.Length);
        }

        return Rank(left[shared]).CompareTo(Rank(right[shared]));

        // UTF-16 puts surrogates below U+E000, although they stand for the highest code points.
        static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;
    }
}
