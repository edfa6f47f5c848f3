using System.Globalization;
using System.Text;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Records;

namespace Rein.Sidecar.Hosting;

/// <summary>The sidecar's metrics in Prometheus's text format. They are open to the cluster, so they name no host, path or model.</summary>
internal sealed class MetricsPage(AgentDirectory agents, TrafficCounters traffic, XdsClient xds, RecordSpool spool)
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    public string Render()
    {
        var page = new StringBuilder();
        void Family(string name, string type, string help) =>
            page.Append(CultureInfo.InvariantCulture, $"# HELP {name} {help}\n# TYPE {name} {type}\n");
        void Sample(string series, double value) => page.Append(CultureInfo.InvariantCulture, $"{series} {value}\n");
        void Single(string name, string type, string help, double value, string labels = "")
        {
            Family(name, type, help);
            Sample(name + labels, value);
        }

        var agent = agents.Default;
        var identity = $"{{agent=\"{agent.Name}\",version=\"{XdsClient.Version}\"}}";
        Single("rein_sidecar_info", "gauge", "The sidecar's agent and version.", 1, identity);
        Single("rein_sidecar_connected", "gauge", "1 while it has a stream from the operator.", xds.IsInContact ? 1 : 0);
        Single("rein_sidecar_halted", "gauge", "1 while it refuses everything, as under a block.", agent.Snapshot.Halt is null ? 0 : 1);
        Single("rein_sidecar_open_flows", "gauge", "Requests, streams and tunnels in flight.", agent.OpenFlows);
        Single("rein_sidecar_spool_bytes", "gauge", "Records that wait for the ledger.", spool.Bytes);
        Single("process_resident_memory_bytes", "gauge", "The sidecar's resident memory.", Environment.WorkingSet);
        Single("process_cpu_seconds_total", "counter", "The sidecar's processor time.", Environment.CpuUsage.TotalTime.TotalSeconds);

        const string Requests = "rein_sidecar_request_duration_seconds";
        Family(Requests, "summary", "Requests and tunnels that have ended, by verdict and reason.");
        foreach (var (verdict, reason, count, seconds) in traffic.All)
        {
            var labels = $"{{verdict=\"{verdict}\",reason=\"{reason}\"}}";
            Sample($"{Requests}_count{labels}", count);
            Sample($"{Requests}_sum{labels}", seconds);
        }

        return page.ToString();
    }
}
