using System.Globalization;

namespace Rein.Operator.Api;

/// <summary>Reads sizes as Kubernetes writes them, such as <c>512Ki</c> and <c>64Mi</c>.</summary>
internal static class Sizes
{
    private const long Largest = 256 << 20;

    /// <summary>Gives null unless the text is a size from 1Ki to 256Mi.</summary>
    public static uint? Parse(string? text)
    {
        if (text is not [.. var digits, ('K' or 'M') and var unit, 'i'])
        {
            return null;
        }

        var isNumber = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var number);
        var bytes = (long)number << (unit == 'K' ? 10 : 20);
        return isNumber && bytes is > 0 and <= Largest ? (uint)bytes : null;
    }
}
