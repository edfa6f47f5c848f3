using Rein.Operator.Api;

namespace Rein.Operator.Credentials.Fetching;

/// <summary>Makes the texts that are stored nowhere: a command's output standalone, and a service account's token in a cluster.</summary>
internal interface IOnDemandInputs
{
    /// <exception cref="FetchException">It could not be made, or is of a kind that does not exist here.</exception>
    Task<Fetched> MakeAsync(KeySource input, string ns, string directory, CancellationToken cancellationToken);
}
