namespace Rein.Harness.Overhead;

/// <summary>The figures of a run as a Markdown table, and whatever makes them void.</summary>
internal sealed class Report
{
    private readonly List<string> _rows = ["| Measure | Figure |", "|---|---|"];
    private readonly List<string> _faults = [];

    public bool IsValid => _faults.Count == 0;

    public void Add(string measure, string figure) => _rows.Add($"| {measure} | {figure} |");

    /// <summary>For a sign that the work being timed was really done.</summary>
    public void Require(bool holds, string otherwise)
    {
        if (!holds && !_faults.Contains(otherwise))
        {
            _faults.Add(otherwise);
        }
    }

    public override string ToString() => string.Join('\n', IsValid ? _rows : [.. _rows, "", "These figures are void:", .. _faults]);
}
