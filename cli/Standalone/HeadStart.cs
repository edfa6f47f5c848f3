using Rein.Operator.Face;
using Rein.Policy.Scanning;
using Rein.Protos;

namespace Rein.Cli.Standalone;

/// <summary>A start is one long chain of code that runs for the first time. A second core can run later links of it beforehand.</summary>
internal static class HeadStart
{
    public static void Begin()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(Rehearse) { IsBackground = true, Name = "Head start" }.Start();
        }
    }

    private static void Rehearse()
    {
        Rehearsal.ReadManifests();
        _ = AgentConfig.Descriptor;
        _ = SecretScanner.Scan("sample");
    }
}
