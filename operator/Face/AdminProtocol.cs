using System.Text.Json;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Routes;
using Rein.Operator.Hosting.Standalone;
using Rein.Operator.Notifications;
using Rein.Operator.Views;

namespace Rein.Operator.Face;

/// <summary>What a client of the admin API must agree on, beside the views that it reads.</summary>
public static class AdminProtocol
{
    public const string Root = AdminApi.Root;
    public const string AllNamespaces = AdminRequest.AllNamespaces;
    public const int MaxPageSize = Paging.MaxLimit;
    public const string MomentAdvice = Moments.Advice;

    /// <summary>In a standalone operator's state folder.</summary>
    public const string TokenFile = AdminFiles.Token;

    public static JsonSerializerOptions Json => AdminJson.Options;

    public static IReadOnlyList<string> Verdicts => EventQuery.Verdicts;

    public static string TokenIn(string stateDirectory) => AdminFiles.ReadToken(stateDirectory);

    /// <summary>An operator that was killed leaves its address behind.</summary>
    public static Uri? AddressIn(string stateDirectory) => AdminFiles.ReadAddress(stateDirectory);

    /// <summary>Those that have been served with a state folder, the latest first.</summary>
    public static IReadOnlyList<string> NamespacesIn(string stateDirectory) => Neighbours.NamespacesIn(stateDirectory);

    /// <summary>How many processes are governing agents with a state folder.</summary>
    public static int ProcessesIn(string stateDirectory) => Neighbours.CountIn(stateDirectory);

    public static string Summary(ApprovalView approval) => Announcements.Of(approval).Summary;

    /// <summary>Makes the dashboard show a failure to reach the API as it shows the API's own errors.</summary>
    public static Exception Unavailable(string message) => AdminError.Unavailable(message);
}
