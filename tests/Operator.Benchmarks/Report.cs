namespace Rein.Operator.Benchmarks;

internal static class Report
{
    public static void Header() => Console.WriteLine("| Measure | Figure |\n|---|---|");

    public static void Row(string measure, string figure) => Console.WriteLine($"| {measure} | {figure} |");

    public static void Progress(string text) => Console.Error.WriteLine(text);

    public static double Median(this IEnumerable<double> samples) => samples.Percentile(50);

    /// <summary>By nearest rank.</summary>
    public static double Percentile(this IEnumerable<double> samples, int percent)
    {
        var sorted = samples.Order().ToList();
        return sorted[(int)Math.Ceiling(sorted.Count * percent / 100.0) - 1];
    }
}
