using System.Runtime.InteropServices;
using System.Threading.Channels;

namespace Rein.Sidecar.Hosting.CniInstall;

/// <summary>The DaemonSet's program. It keeps the plugin on its node, and takes it away when the DaemonSet is deleted.</summary>
internal static class CniInstaller
{
    /// <summary>In case a change is not announced, as when the config is a link to a file elsewhere.</summary>
    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(5);

    /// <summary>The runtime needs a moment to reload its config, and calls the plugin until then.</summary>
    private static readonly TimeSpan ReloadTime = TimeSpan.FromSeconds(2);

    public static async Task<int> RunAsync(NodeCni node)
    {
        using var stopping = new CancellationTokenSource();
        using var signal = PosixSignalRegistration.Create(PosixSignal.SIGTERM, context =>
        {
            context.Cancel = true;
            stopping.Cancel();
        });

        try
        {
            await KeepInstalledAsync(node, stopping.Token);

            // The plugin works without its installer, so it stays through an upgrade, a drain or a reboot, and no pod starts without it.
            if (await OwnDaemonSet.IsDeletedAsync())
            {
                node.Unchain();
                await Task.Delay(ReloadTime);
                node.RemovePrograms();
                Console.WriteLine("The plugin is removed from this node.");
            }

            return 0;
        }
        catch (Exception error) when (NodeCni.IsFailure(error))
        {
            await Console.Error.WriteLineAsync($"{error.Message} Check the chart's cni.binDir, cni.confDir and cni.securityContext.");
            return 1;
        }
    }

    private static async Task KeepInstalledAsync(NodeCni node, CancellationToken stoppingToken)
    {
        var changes = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
        void Note(object? sender) => changes.Writer.TryWrite(true);

        using var timer = new Timer(Note, null, Recheck, Recheck);
        using var watcher = new FileSystemWatcher(node.ConfigFolder);
        watcher.Changed += (sender, _) => Note(sender);
        watcher.Created += (sender, _) => Note(sender);
        watcher.Deleted += (sender, _) => Note(sender);
        watcher.Renamed += (sender, _) => Note(sender);
        watcher.EnableRaisingEvents = true;
        using var stop = stoppingToken.Register(Note, null);

        node.CopyPrograms(AppContext.BaseDirectory);
        string? said = null;
        while (!stoppingToken.IsCancellationRequested)
        {
            var state = Restore(node);
            if (state != said)
            {
                Console.WriteLine(said = state);
            }

            await changes.Reader.ReadAsync(CancellationToken.None);
        }
    }

    private static string Restore(NodeCni node)
    {
        try
        {
            if (!node.HasPrograms)
            {
                node.CopyPrograms(AppContext.BaseDirectory);
            }

            return node.Chain();
        }
        catch (FileNotFoundException error)
        {
            // The node's own plugin is replacing its config, and the new file brings us back here.
            return error.Message;
        }
    }
}
