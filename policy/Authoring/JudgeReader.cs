using System.Globalization;
using Rein.Policy.Documents;

namespace Rein.Policy.Authoring;

/// <summary>Reads a rule's <c>judge</c> block.</summary>
internal static class JudgeReader
{
    private const int MaxInstructionBytes = 8192;

    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromMinutes(5);

    public static Judge? Read(Field judge)
    {
        if (!judge.Exists)
        {
            return null;
        }

        judge.WithKeys("connector", "model", "instruction", "timeout");
        return new Judge(
            judge["connector"].RequiredText() ?? "",
            judge["model"].RequiredText() ?? "",
            judge["instruction"].RequiredText(MaxInstructionBytes) ?? "",
            ReadTimeout(judge["timeout"]));
    }

    private static TimeSpan ReadTimeout(Field field)
    {
        if (field.Text() is not { } text)
        {
            return DefaultTimeout;
        }

        var (digits, unit) = text switch
        {
            [.. var number, 'm', 's'] => (number, TimeSpan.FromMilliseconds(1)),
            [.. var number, 's'] => (number, TimeSpan.FromSeconds(1)),
            [.. var number, 'm'] => (number, TimeSpan.FromMinutes(1)),
            _ => ("", TimeSpan.Zero),
        };

        if (!int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var count) || count == 0 || unit * count > LongestTimeout)
        {
            field.Error($"'{text}' is not a timeout. Use a whole number and ms, s or m, up to 5m.");
        }

        return unit * count;
    }
}
