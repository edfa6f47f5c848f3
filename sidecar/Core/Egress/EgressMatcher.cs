using System.IO.Enumeration;
using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Egress;

/// <summary>One compiled egress rule. An allow matches only what it surely covers, and a deny whatever it may cover.</summary>
internal sealed class EgressMatcher
{
    private readonly HostPattern _host;
    private readonly HostName? _otherSpelling;
    private readonly int[] _ports;
    private readonly string[] _methods;
    private readonly PathGlob[] _paths;
    private readonly string[] _actions;
    private readonly Transport _transport;

    public EgressMatcher(EgressRule rule, ServiceNames services)
    {
        if (!Enum.IsDefined(rule.Transport))
        {
            throw new FormatException($"Transport {(int)rule.Transport} is newer than this sidecar.");
        }

        _host = services.Expand(HostPattern.Parse(rule.Host));
        _otherSpelling = _host.Exact is { } exact ? services.Shorten(exact) ?? services.Lengthen(exact) : null;
        _ports = [.. rule.Ports.Select(port => (int)port)];
        _methods = [.. rule.Methods];
        _paths = [.. rule.Paths.Select(path => new PathGlob(path))];
        _actions = [.. rule.Actions];
        _transport = rule.Transport;

        var isCustomConnector = rule.Connector.Length > 0 && BuiltInConnectors.Named(rule.Connector) is null
            && CloudConnectors.Named(rule.Connector)?.Hosts.Contains(rule.Host) != true;
        Reach = isCustomConnector ? Reach.Local : AddressRanges.GrantedBy(_host);
    }

    public Reach Reach { get; }

    /// <summary>Whether the rule takes in every request to its hosts.</summary>
    public bool CoversWholeHost => _ports.Length == 0 && _methods.Length == 0 && _paths.Length == 0 && !HasActions;

    public bool HasActions => _actions.Length > 0;

    public static EgressMatcher[] Compile(IEnumerable<EgressRule> rules, ServiceNames services) =>
        [.. rules.Select(rule => new EgressMatcher(rule, services))];

    public bool Names(HostName host) => _host.Matches(host) || host == _otherSpelling;

    public bool Names(Destination destination) => Names(destination.Host) && (_ports.Length == 0 || _ports.Contains(destination.Port));

    public bool Allows(Attempt attempt)
    {
        if (!Names(attempt.Destination))
        {
            return false;
        }

        // Whoever may open a tunnel may also send what we can read.
        if (attempt.Path is not { } path)
        {
            return _transport == attempt.Transport || _transport == Transport.Tcp;
        }

        // A request is let in to be decoded, and judged again once its action is known.
        var hasAction = !HasActions || attempt.Action is null || HasAction(attempt.Action, ignoreCase: false);
        return hasAction && HasMethod(attempt) && (_paths.Length == 0 || _paths.Any(glob => glob.SurelyMatches(path)));
    }

    /// <summary>Whether it allows the request by a path that says more than which API that is.</summary>
    public bool NamesPathOf(Attempt attempt, string connectorPrefix) =>
        Allows(attempt) && _paths.Any(glob => glob.SurelyMatches(attempt.Path!) && glob.NamesMoreThan(connectorPrefix));

    public bool Denies(Attempt attempt)
    {
        if (!Names(attempt.Destination))
        {
            return false;
        }

        // A tunnel could carry any method and path.
        if (attempt.Path is not { } path)
        {
            return true;
        }

        var hasAction = !HasActions || (attempt.Action is not null && HasAction(attempt.Action, ignoreCase: true));
        return hasAction && HasMethod(attempt) && (_paths.Length == 0 || _paths.Any(glob => glob.PossiblyMatches(path)));
    }

    private bool HasAction(string action, bool ignoreCase) => _actions.Any(glob => FileSystemName.MatchesSimpleExpression(glob, action, ignoreCase));

    private bool HasMethod(Attempt attempt) => _methods.Length == 0 || _methods.Contains(attempt.Method, StringComparer.OrdinalIgnoreCase);
}
