using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>Many servers treat a POST as whichever method a header names, so that method must be allowed too.</summary>
internal static class MethodOverride
{
    private static readonly string[] Headers = ["x-http-method-override", "x-http-method", "x-method-override"];

    public static IEnumerable<string> Named(Exchange exchange)
    {
        var headers = exchange.Context.Request.Headers;
        var isAny = false;
        foreach (var header in Headers)
        {
            isAny |= headers.ContainsKey(header);
        }

        return isAny ? Headers.SelectMany(header => headers[header]).OfType<string>() : [];
    }

    public static Refusal? Judge(Exchange exchange)
    {
        foreach (var method in Named(exchange))
        {
            if (exchange.Flow.Snapshot.Judge(exchange.Flow.Attempt with { Method = method }) is Refusal refusal)
            {
                return refusal;
            }
        }

        return null;
    }
}
