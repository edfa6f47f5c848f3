using System.Globalization;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Rein.Operator.Pods;

namespace Rein.Operator.Injection;

/// <summary>The UIDs that a sidecar may be given. Admission cannot see an image's own USER, so the choice among them is random.</summary>
internal sealed record UidRange(int Lowest, int Highest)
{
    /// <summary>Far above any that images use. A pod with its own user namespace has only 65,536.</summary>
    public static UidRange For(JsonNode pod) => (bool?)pod["spec"]?["hostUsers"] == false ? new(40_000, 64_999) : new(1 << 30, int.MaxValue - 1);

    /// <summary>Reads OpenShift's <c>FIRST/COUNT</c> or <c>FIRST-LAST</c>, less the first, which is what the pod's own containers get.</summary>
    public static UidRange? Parse(string? text)
    {
        static long? Number(string digits) => uint.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value : null;

        if (text?.Split('/', '-') is not [var left, var right] || Number(left) is not { } first || Number(right) is not { } second)
        {
            return null;
        }

        var last = Math.Min(text.Contains('/') ? first + second - 1 : second, int.MaxValue - 1);
        return last > first ? new UidRange((int)first + 1, (int)last) : null;
    }

    /// <summary>Keeps the UID of an earlier pass. A new one is none that the pod names itself, while there is another.</summary>
    public long Choose(JsonNode pod)
    {
        if ((long?)pod.Sidecar()?["securityContext"]?["runAsUser"] is { } earlier && earlier >= Lowest && earlier <= Highest)
        {
            return earlier;
        }

        var taken = pod.AppContainers(PodJson.InitContainers, PodJson.Containers)
            .Select(app => (long?)(app.Container["securityContext"]?["runAsUser"] ?? pod["spec"]?["securityContext"]?["runAsUser"]))
            .ToHashSet();
        var uid = RandomNumberGenerator.GetInt32(Lowest, Highest + 1);
        for (var tries = taken.Count; tries > 0 && taken.Contains(uid); tries--)
        {
            uid = uid == Highest ? Lowest : uid + 1;
        }

        return uid;
    }
}
