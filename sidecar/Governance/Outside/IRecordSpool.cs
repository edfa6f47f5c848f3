using Rein.Sidecar.Core.Records;

namespace Rein.Sidecar.Governance.Outside;

/// <summary>Where records wait for the ledger.</summary>
internal interface IRecordSpool
{
    bool IsFull { get; }

    /// <param name="record">The record.</param>
    /// <param name="agent">Whose gap it counts towards if it is lost. Empty for a name that is no agent's.</param>
    /// <param name="mustKeep">Goes in even when the spool is full. Only for a request that began while it was not.</param>
    void Add(TrafficRecord record, string agent, bool mustKeep);
}
