namespace Rein.Operator.Face.Cluster;

/// <summary>What one check found.</summary>
/// <param name="Result"><c>ok</c>, <c>warn</c>, <c>fail</c>, or <c>skip</c> for a check that the user may not make.</param>
/// <param name="Check">What was looked at.</param>
/// <param name="Detail">What was seen, and what to do about it.</param>
public sealed record Finding(string Result, string Check, string Detail)
{
    public bool IsFailure() => Result == "fail";

    public static Finding Ok(string check, string detail) => new("ok", check, detail);

    public static Finding Warn(string check, string detail) => new("warn", check, detail);

    public static Finding Fail(string check, string detail) => new("fail", check, detail);

    public static Finding Skip(string check, string detail) => new("skip", check, detail);
}
