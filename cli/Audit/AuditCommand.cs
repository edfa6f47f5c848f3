using System.CommandLine;
using System.Text;
using Rein.Common;
using Rein.Common.Files;
using Rein.Operator.Ledger.Audit;

namespace Rein.Cli.Audit;

internal static class AuditCommand
{
    public static Command Create() => new("audit", "Verify and export the audit trail.") { Verify(), Export(), LatestCheckpoint() };

    private static Command Verify()
    {
        var checkpoints = new Option<FileInfo[]>("--checkpoint")
        {
            Description = "A file of checkpoints that were kept elsewhere, one on each line. They show whether the tail was cut.",
            HelpName = "FILE",
        };
        var key = new Option<FileInfo>("--key")
        {
            Description = "The public key as PEM. By default the operator's own is asked for.",
            HelpName = "FILE",
        };

        var command = new Command("verify", "Find an edited, removed or reordered record. Exits 1 if there is one.") { checkpoints, key };
        return AuditLocation.Bind(command, async (parsed, trail, cancellationToken) =>
        {
            var pem = parsed.GetValue(key) is { } file ? BoundedInput.ReadText(file.FullName, mebibytes: 1) : null;
            var outside = (parsed.GetValue(checkpoints) ?? []).SelectMany(ReadCheckpoints).ToList();
            var result = await trail.VerifyAsync(pem, outside, cancellationToken);
            Console.WriteLine(result.Fault is null ? Describe(result, outside.Count > 0) : $"FAILED: {result.Fault}");
            return result.Fault is null ? 0 : 1;
        });
    }

    private static Command Export()
    {
        var format = new Option<string>("--format") { Description = "CSV is safe to open in a spreadsheet.", DefaultValueFactory = _ => "jsonl" };
        format.AcceptOnlyFromAmong("jsonl", "csv");

        var command = new Command("export", "Write every record to standard output, oldest first.") { format };
        return AuditLocation.Bind(command, async (parsed, trail, cancellationToken) =>
        {
            // Excel takes a CSV file for UTF-8 only if it has a byte-order mark.
            var isCsv = parsed.GetValue(format) == "csv";
            await using var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(isCsv));
            await (isCsv ? trail.WriteCsvAsync(output, cancellationToken) : trail.WriteJsonLinesAsync(output, cancellationToken));
            return 0;
        });
    }

    private static Command LatestCheckpoint() => AuditLocation.Bind(
        new Command("checkpoint", "Print the latest signed checkpoint, to keep somewhere else."),
        async (_, trail, cancellationToken) =>
        {
            var latest = await trail.LatestCheckpointAsync(cancellationToken);
            Console.WriteLine(latest ?? throw new UserException("No checkpoint has been signed yet. One is, each minute."));
            return 0;
        });

    private static List<string> ReadCheckpoints(FileInfo file) =>
        File.ReadLines(file.FullName).Where(line => !string.IsNullOrWhiteSpace(line)).ToList() is [_, ..] tokens
            ? tokens
            : throw new UserException($"--checkpoint: {file} is empty.");

    private static string Describe(Verification result, bool hasOutsideCheckpoint)
    {
        var intact = result.Last < result.First ? "OK: there are no records." : $"OK: records {result.First} to {result.Last} are intact.";
        var unsigned = result.Last > result.SignedUpTo ? $" The last {result.Last - result.SignedUpTo} are not yet signed." : "";
        return $"{intact}{unsigned}{(hasOutsideCheckpoint ? "" : " Give --checkpoint to rule out a cut tail as well.")}";
    }
}
