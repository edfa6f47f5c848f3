namespace Rein.Policy;

/// <summary>What to do with a call. Where rules disagree, the later member wins.</summary>
public enum Decision
{
    /// <summary>Let it through unchanged.</summary>
    Allow,

    /// <summary>Let it through once the mutations are applied.</summary>
    Redact,

    /// <summary>Hold it for a person, and apply any mutations.</summary>
    RequireApproval,

    /// <summary>Refuse it.</summary>
    Deny,
}

/// <summary>What a rule does when it matches.</summary>
public enum RuleAction
{
    /// <summary>Only record the match.</summary>
    Log,

    /// <summary>Replace text in the params.</summary>
    Redact,

    /// <summary>Hold the call for a person.</summary>
    RequireApproval,

    /// <summary>Refuse the call.</summary>
    Deny,

    /// <summary>Mark the call's run, for later rules to read in <c>context.marks</c>.</summary>
    Mark,
}

/// <summary>The spellings used in files and records.</summary>
public static class WireNames
{
    /// <summary><c>allow</c>, <c>redact</c>, <c>require_approval</c> or <c>deny</c>.</summary>
    public static string ToWireName(this Decision decision) => decision switch
    {
        Decision.Allow => "allow",
        Decision.Redact => "redact",
        Decision.RequireApproval => "require_approval",
        _ => "deny",
    };

    /// <summary><c>log</c>, <c>mark</c>, <c>redact</c>, <c>require_approval</c> or <c>deny</c>.</summary>
    public static string ToWireName(this RuleAction action) => action switch
    {
        RuleAction.Log => "log",
        RuleAction.Mark => "mark",
        RuleAction.Redact => "redact",
        RuleAction.RequireApproval => "require_approval",
        _ => "deny",
    };
}
