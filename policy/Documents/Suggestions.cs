namespace Rein.Policy.Documents;

/// <summary>Finds what a mistyped word was meant to be.</summary>
public static class Suggestions
{
    /// <summary>The closest candidate, ignoring case, '_' and '-'. Null if none is close enough to be a likely slip.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        var typed = Simplify(word);
        var best = Math.Clamp((typed.Length + 1) / 3, 1, 3) + 1;
        string? nearest = null;
        foreach (var candidate in candidates)
        {
            var known = Simplify(candidate);
            var distance = Math.Abs(known.Length - typed.Length) < best ? Distance(typed, known) : best;
            if (distance < best)
            {
                (best, nearest) = (distance, candidate);
            }
        }

        return nearest;
    }

    /// <summary>A sentence to end a message with: the near miss if there is one, else the choices.</summary>
    internal static string Hint(string word, IReadOnlyCollection<string> candidates)
    {
        if (Nearest(word, candidates) is { } nearest)
        {
            return $" Did you mean '{nearest}'?";
        }

        return candidates.Count is > 0 and <= 12 ? $" Use one of: {string.Join(", ", candidates)}." : "";
    }

    private static string Simplify(string word) =>
        string.Concat(word.Where(character => character is not ('_' or '-')).Select(char.ToLowerInvariant));

    /// <summary>Edit distance in which swapping two neighbours is one edit.</summary>
    internal static int Distance(string left, string right)
    {
        var edits = new int[left.Length + 1, right.Length + 1];
        for (var i = 0; i <= left.Length; i++)
        {
            for (var j = 0; j <= right.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                var replace = edits[i - 1, j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(replace, Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1);
                if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[left.Length, right.Length];
    }
}
