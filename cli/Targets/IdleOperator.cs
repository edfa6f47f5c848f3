using Microsoft.Extensions.Logging;
using Rein.Cli.Terminal;
using Rein.Common.Files;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Face;
using Rein.Operator.Hosting.Standalone;

namespace Rein.Cli.Targets;

/// <summary>Serves a state folder's admin API for the length of one command, when no process does.</summary>
internal sealed class IdleOperator(StandaloneOperator hosted, TemporaryDirectory scratch) : IDisposable
{
    public Uri Address => new($"http://127.0.0.1:{hosted.AdminPort}/");

    public static async Task<IdleOperator> StartAsync(string stateDirectory)
    {
        var scratch = new TemporaryDirectory();
        try
        {
            var manifests = Directory.CreateDirectory(Path.Combine(scratch.Path, "manifests")).FullName;
            var hosted = await StandaloneOperator.StartAsync(new StandaloneOptions
            {
                IsIdle = true,
                AdminPort = 0,
                ManifestPath = manifests,
                Namespace = AdminProtocol.NamespacesIn(stateDirectory) is [var latest, ..] ? latest : null,
                StateDirectory = scratch.Path,
                LedgerDirectory = stateDirectory,
                BlockDirectory = stateDirectory,
                Grants = new SealedFiles(Path.Combine(scratch.Path, "grants"), Path.Combine(scratch.Path, "grants.key")),
                Report = Messages.Report,
                ConfigureLogging = MessageLogger.From(LogLevel.Warning),
            });
            return new IdleOperator(hosted, scratch);
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    /// <summary>Waits for the record of a block to be stored.</summary>
    public void Dispose()
    {
        hosted.DisposeAsync().AsTask().GetAwaiter().GetResult();
        scratch.Dispose();
    }
}
