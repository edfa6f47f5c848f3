using Rein.Operator.Hosting.Cluster;
using Rein.Operator.Settings;

namespace Rein.Operator;

internal static class Program
{
    public static async Task<int> Main(string[] args)
    {
        if (args is not [var settingsPath])
        {
            await Console.Error.WriteLineAsync("usage: rein-operator SETTINGS_FILE");
            return 2;
        }

        await ClusterOperator.RunAsync(OperatorSettings.Load(settingsPath));
        return 0;
    }
}
