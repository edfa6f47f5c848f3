using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Protocols.Providers;

/// <summary>Remembers the calls in the latest files that were uploaded for batches, since a new batch names only its file.</summary>
internal sealed class BatchFiles
{
    private const int Capacity = 256;

    private readonly OrderedDictionary<(string Agent, string Connector, string Id), List<ModelCall>> _files = [];

    public void Add(Inspection upload, string id, List<ModelCall> calls)
    {
        lock (_files)
        {
            _files[(upload.Agent.Name, upload.Connector, id)] = calls;
            if (_files.Count > Capacity)
            {
                _files.RemoveAt(0);
            }
        }
    }

    public List<ModelCall>? Find(Inspection batch, string? id)
    {
        lock (_files)
        {
            return _files.GetValueOrDefault((batch.Agent.Name, batch.Connector, id ?? ""));
        }
    }
}
