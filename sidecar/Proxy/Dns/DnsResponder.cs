using Rein.Common.Hosts;
using Rein.Sidecar.Governance.Agents;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>Answers the pod's DNS queries. Only a name that a Policy allows is asked about outside the pod.</summary>
internal sealed class DnsResponder(
    AgentDirectory agents,
    AnswerTable answers,
    SearchExpansions expansions,
    UpstreamDns upstream,
    ResolverSettings settings)
{
    /// <summary>Gives null for a message that deserves no answer.</summary>
    public async Task<byte[]?> AnswerAsync(ReadOnlyMemory<byte> message, bool overTcp, CancellationToken cancellationToken)
    {
        if (DnsQuery.Parse(message.Span) is not { } query)
        {
            return null;
        }

        if (query.Name is not { } name)
        {
            return query.Respond(DnsResult.NoSuchName);
        }

        var snapshot = agents.Default.Snapshot;
        if (!snapshot.MayResolve(name) || (settings.GivesOnlyPlaceholders && query.Type is DnsQuery.TypeA or DnsQuery.TypeAaaa))
        {
            return AnswerLocally(query, name);
        }

        var response = await upstream.AskAsync(query, overTcp, cancellationToken);
        if (snapshot.Config.Proxy?.Carries(name, []) == true && (response is null || DnsAnswers.Addresses(response, query).Count == 0))
        {
            return AnswerLocally(query, name);
        }

        if (response is null)
        {
            return query.Respond(DnsResult.ServerFailure);
        }

        foreach (var address in DnsAnswers.Addresses(response, query))
        {
            answers.Add(address, name);
        }

        return response;
    }

    /// <summary>A placeholder lets an HTTP client connect and read why it is refused.</summary>
    private byte[] AnswerLocally(DnsQuery query, HostName name)
    {
        if (expansions.IsExpansion(name))
        {
            return query.Respond(DnsResult.NoSuchName);
        }

        if (query.Type != DnsQuery.TypeA && (query.Type != DnsQuery.TypeAaaa || settings.GivesOnlyPlaceholders))
        {
            return query.Respond(DnsResult.Success);
        }

        var placeholder = AnswerTable.PlaceholderFor(name, ipv6: query.Type == DnsQuery.TypeAaaa);
        answers.Add(placeholder, name);
        return query.Respond(placeholder);
    }
}
