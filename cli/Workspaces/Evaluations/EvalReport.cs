using System.Text;
using System.Xml;
using System.Xml.Linq;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Common.Files;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>The results of an evaluation, for people and for CI.</summary>
/// <param name="Sandboxed">Whether the cases ran in a sandbox.</param>
/// <param name="JudgeCostUsd">What the judge spent.</param>
/// <param name="Cases">In the order of their names.</param>
internal sealed record EvalReport(bool Sandboxed, decimal JudgeCostUsd, IReadOnlyList<CaseResult> Cases)
{
    public int Passed => Cases.Count(each => each.Status == CaseResult.Passed);

    public int Failed => Cases.Count(each => each.Status == CaseResult.Failed);

    public int Errors => Cases.Count(each => each.Status == CaseResult.Errored);

    public decimal CostUsd => Cases.Sum(each => each.CostUsd);

    public void Print()
    {
        Output.Table(
            Cases,
            ("CASE", each => each.Name),
            ("RESULT", each => each.Status),
            ("TOOL F1", each => $"{each.ToolCallF1:0.00}"),
            ("RELEVANCE", each => each.Relevance is { } all ? $"{all.Count(statement => statement.Holds)}/{all.Count}" : null),
            ("SIZE", each => each.Size is (var expected, var actual) && expected != actual ? $"{actual}, not {expected}" : each.Size?.Actual),
            ("HANDOFFS", each => each.Handoffs is var (expected, actual) ? expected.SequenceEqual(actual) ? "match" : "differ" : null),
            ("COST", each => each.Run is null ? null : $"{Money.Format(each.CostUsd)}{(each.Unpriced ? " + unpriced" : "")}"),
            ("DENIALS", each => each.Run is null ? null : each.Denials));

        Output.Line("");
        foreach (var each in Cases)
        {
            each.Failures.Append(each.Error).OfType<string>().ToList().ForEach(why => Output.Line($"{each.Name}: {why}"));
        }

        var judge = JudgeCostUsd > 0 ? $", and {Money.Format(JudgeCostUsd)} for the judge" : "";
        Output.Line($"{Passed} passed, {Failed} failed, {Errors} could not be scored. Cost {Money.Format(CostUsd)}{judge}.");
    }

    public void Write(string folder)
    {
        var suite = new XElement("testsuite", new XAttribute("name", "rein eval"), Totals(), Cases.Select(ToJUnit));
        var junit = $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{new XElement("testsuites", Totals(), suite)}\n";
        AtomicFile.Write(Path.Combine(folder, "results.json"), Encoding.UTF8.GetBytes($"{Output.ToJson(this)}\n"));
        AtomicFile.Write(Path.Combine(folder, "junit.xml"), Encoding.UTF8.GetBytes(junit));
    }

    private static XElement ToJUnit(CaseResult result)
    {
        var why = ForXml(string.Join('\n', result.Failures.Prepend(result.Error).OfType<string>()));
        var kind = result.Status == CaseResult.Errored ? "error" : "failure";
        return new XElement(
            "testcase",
            new XAttribute("name", ForXml(result.Name)),
            new XAttribute("classname", ForXml(result.Title ?? result.Name)),
            new XAttribute("time", result.Seconds),
            result.Status == CaseResult.Passed ? null : new XElement(kind, new XAttribute("message", why), why),
            result.Response is null ? null : new XElement("system-out", ForXml(result.Response)));
    }

    /// <summary>XML has no way to write most control characters.</summary>
    private static string ForXml(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune : Rune.ReplacementChar));

    private XAttribute[] Totals() =>
        [new("tests", Cases.Count), new("failures", Failed), new("errors", Errors), new("time", Math.Round(Cases.Sum(each => each.Seconds), 3))];
}
