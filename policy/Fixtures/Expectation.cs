using static Rein.Policy.Json.JsonText;

namespace Rein.Policy.Fixtures;

/// <summary>A fixture's <c>expect</c> block. Whatever it leaves empty is not checked.</summary>
internal sealed record Expectation(Decision Decision, string? Rule, string? Message, (string Path, string Replaced)[] Mutations)
{
    /// <summary>All that the call sets, in any order.</summary>
    public List<string>? Marks { get; init; }

    /// <returns>Lines that describe the first difference, or none.</returns>
    public IReadOnlyList<string> Compare(Evaluation actual)
    {
        if (actual.Decision != Decision)
        {
            var errors = actual.Outcomes.Where(each => each.Error is not null).Select(each => $"error in {each.Name}: {each.Error}");
            return [$"expected: {Describe(Decision, Rule)}", $"got:      {Describe(actual.Decision, actual.Rule)}", .. errors];
        }

        if (Rule is not null && actual.Rule != Rule)
        {
            return [$"expected rule: {Rule}", $"got rule:      {actual.Rule ?? "none"}"];
        }

        if (Message is not null && !actual.Message.Contains(Message, StringComparison.Ordinal))
        {
            return [$"expected message to contain: {Quote(Message)}", $"got message: {Quote(actual.Message)}"];
        }

        if (Marks is not null && !Marks.ToHashSet().SetEquals(actual.Marks))
        {
            return [$"expected marks: [{string.Join(", ", Marks)}]", $"got marks:      [{string.Join(", ", actual.Marks.Distinct())}]"];
        }

        if (Mutations.Length > 0 && Mutations.Length != actual.Mutations.Count)
        {
            var made = actual.Mutations.Select(each => $"got {each.Path} = {Quote(each.Replaced)}");
            return [$"expected {Mutations.Length} mutations, got {actual.Mutations.Count}", .. made];
        }

        foreach (var (index, (path, replaced)) in Mutations.Index())
        {
            var got = actual.Mutations[index];
            if (got.Path != path || got.Replaced != replaced)
            {
                return
                [
                    $"expected mutation {index}: {path} = {Quote(replaced)}",
                    $"got mutation {index}:      {got.Path} = {Quote(got.Replaced)}",
                ];
            }
        }

        return [];
    }

    private static string Describe(Decision decision, string? rule) => decision.ToWireName() + (rule is null ? "" : $" (rule: {rule})");
}
