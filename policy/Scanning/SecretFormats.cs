namespace Rein.Policy.Scanning;

/// <summary>
/// The secrets that Rein knows. Where gitleaks has a name for a kind, that name is used, so that placeholders agree with Keep's.
/// Lengths are ranges wherever a vendor has changed them or says that it may.
/// </summary>
internal static class SecretFormats
{
    private const string Alnum = "[A-Za-z0-9]";
    private const string UrlSafe = "[A-Za-z0-9_-]";
    private const string Base64 = "[A-Za-z0-9+/]";
    private const string Hex = "[0-9a-f]";

    /// <summary>The '=' or ':' between a name and its value, with the quotes that JSON, YAML or source code may put around them.</summary>
    private const string Assignment = """\\?["']?[ \t]{0,16}(=>|:=|[:=])[ \t]{0,16}\\?["'`]?""";

    /// <summary>Every character that can stand between a generic label and its '=' or ':'.</summary>
    private const string BeforeAssignment = "_-keyKEY\\\"' \t";

    private const string GitLabBody = UrlSafe + @"{20,300}(\.[0-9a-z]{2}(\.?[0-9a-z]{7,9}))?";
    private const string SlackBody = "[0-9]{1,16}-[A-Za-z0-9-]{16,250}";

    private const string PemLabel = "[A-Z0-9 ]{0,32}PRIVATE KEY( BLOCK)?-----";
    private const string PemText = @"((?!-----)[\s\S])";
    private const string PemGap = @"(\\{1,4}[nr]|[^A-Za-z-])";

    /// <summary>A header alone is only talk about keys. A key that is cut off before its footer is still a key.</summary>
    private const string PemBody =
        $$"""{{PemLabel}}(?={{PemGap}}{0,32}?{{Base64}}{16}|{{PemText}}{0,256}?{{Base64}}{60})"""
        + $$"""((?>{{PemText}}{1,32768})-----END{{PemLabel}}"""
        + $$"""|({{PemGap}}{0,32}?((?>{{Base64}}{16,}={0,2})|(Proc-Type|DEK-Info|Version|Comment):[^\n\\]{0,80})){1,512})""";

    /// <summary>Where two kinds match at one place, the earlier one names the finding.</summary>
    public static SecretFormat[] All { get; } =
    [
        // Model providers
        new("anthropic-admin-api-key", "sk-ant-admin", "[0-9]{2}-" + UrlSafe + "{32,256}"),
        new("anthropic-api-key", "sk-ant-", "[a-z]{3}([0-9]{2})?-" + UrlSafe + "{32,256}"),
        new("openai-api-key", "sk-proj-|sk-svcacct-|sk-admin-|sk-None-", UrlSafe + "{32,256}"),
        new("openai-api-key", "sk-", Alnum + "{48}"),
        new("openrouter-api-key", "sk-or-v1-", Hex + "{64}"),
        new("huggingface-access-token", "hf_", Alnum + "{34,40}"),
        new("huggingface-organization-api-token", "api_org_", Alnum + "{34}"),
        new("groq-api-key", "gsk_", Alnum + "{48,56}"),
        new("xai-api-key", "xai-", Alnum + "{80}"),
        new("perplexity-api-key", "pplx-", Alnum + "{48}"),
        new("replicate-api-token", "r8_", Alnum + "{37}"),
        new("langsmith-api-key", "lsv2_", "(pt|sk)_" + Hex + "{32}_" + Hex + "{10}"),

        // Source hosts and registries
        new("github-pat", "ghp_", Alnum + "{36,251}"),
        new("github-fine-grained-pat", "github_pat_", "[A-Za-z0-9_]{82,244}"),
        new("github-oauth", "gho_", Alnum + "{36,251}"),
        new("github-app-token", "ghu_|ghs_", Alnum + "{36,251}"),
        new("github-app-token", "ghs_", "[0-9]{1,20}_" + UrlSafe + @"{16,512}\." + UrlSafe + @"{16,4096}\." + UrlSafe + "{16,1024}"),
        new("github-refresh-token", "ghr_", Alnum + "{36,251}"),
        new("gitlab-pat", "glpat-", GitLabBody),
        new("gitlab-deploy-token", "gldt-", GitLabBody),
        new("gitlab-runner-authentication-token", "glrt-", GitLabBody),
        new("gitlab-cicd-job-token", "glcbt-", GitLabBody),
        new("gitlab-ptt", "glptt-", GitLabBody),
        new("gitlab-oauth-app-secret", "gloas-", GitLabBody),
        new("gitlab-kubernetes-agent-token", "glagent-", GitLabBody),
        new("gitlab-feed-token", "glft-", GitLabBody),
        new("gitlab-scim-token", "glsoat-", GitLabBody),
        new("gitlab-feature-flag-client-token", "glffct-", GitLabBody),
        new("gitlab-incoming-mail-token", "glimt-", GitLabBody),
        new("docker-access-token", "dckr_pat_|dckr_oat_", UrlSafe + "{27,64}"),
        new("npm-access-token", "npm_|npms_", Alnum + "{36,48}"),
        new("pypi-upload-token", "pypi-AgE", $$"""(?>((?!pypi-AgE){{UrlSafe}}){50,})"""),
        new("rubygems-api-token", "rubygems_", Hex + "{48}"),
        new("nuget-api-key", "oy2", "[a-z0-9]{43}"),

        // Clouds and infrastructure
        new("aws-access-token", "AKIA|ASIA|ABIA|ACCA", "[A-Z0-9]{16}"),
        new("aws-secret-access-key", "secret_access_key|secretaccesskey|aws_secret_key", Base64 + "{40}")
        {
            Separator = Assignment,
            Confirm = text => !Wording.IsMostlyWords(text),
        },
        new("aws-session-token", "session_token|sessiontoken", Base64 + "{100,4096}={0,2}") { Separator = Assignment },
        new("aws-bedrock-api-key", "ABSK", Base64 + "{109,269}={0,2}") { Confirm = Randomness.IsLikely },
        new("aws-bedrock-api-key", "bedrock-api-key-", "YmVk(?>" + Base64 + "{100,})={0,2}"),
        new("gcp-api-key", "AIza", UrlSafe + "{35}"),
        new("gcp-api-key", "AQ.Ab", UrlSafe + "{48,128}"),
        new("gcp-oauth-client-secret", "GOCSPX-", UrlSafe + "{28}"),
        new("gcp-oauth-access-token", "ya29.", @"([a-z]\.)?" + UrlSafe + "{32,2048}"),
        new("azure-ad-client-secret", "7Q~|8Q~", "(?<=[A-Za-z0-9_~.-]{6})[A-Za-z0-9_~.-]{31,34}") { Lead = 3 },
        new("azure-api-key", "JQQJ9", "(?<=" + Alnum + "{57})[9DH]" + Alnum + "{26}(" + Alnum + "{2}==)?") { Lead = 52 },
        new("azure-storage-key", "accountkey", Base64 + "{86}==") { Separator = Assignment },
        new("azure-shared-access-key", "sharedaccesskey", Base64 + "{43}=") { Separator = Assignment },
        new("alibaba-access-key-id", "LTAI", Alnum + "{20}"),
        new("digitalocean-pat", "dop_v1_", Hex + "{64}"),
        new("digitalocean-access-token", "doo_v1_", Hex + "{64}"),
        new("digitalocean-refresh-token", "dor_v1_", Hex + "{64}"),
        new("databricks-api-token", "dapi", Hex + "{32}(-[0-9])?"),
        new("vault-service-token", "hvs.", UrlSafe + "{24,256}") { Confirm = Randomness.IsLikely },
        new("vault-batch-token", "hvb.", UrlSafe + "{64,2048}"),
        new("hashicorp-tf-api-token", ".atlasv1.", "(?<=" + Alnum + "{14}.{9})" + UrlSafe + "{60,90}") { Lead = 14 },
        new("pulumi-api-token", "pul-", Hex + "{40}"),
        new("doppler-api-token", "dp.", @"(pt|ct|sa|said|scim|audit|st(\.[a-z0-9_-]{2,35})?)\." + Alnum + "{40,44}"),
        new("tailscale-key", "tskey-", "[a-z]{3,8}-" + Alnum + "{8,24}-" + Alnum + "{16,64}"),
        new("planetscale-password", "pscale_pw_", UrlSafe + "{32,64}"),
        new("supabase-access-token", "sbp_", "(oauth_)?" + Hex + "{40}"),
        new("supabase-secret-key", "sb_secret_", UrlSafe + "{22}_" + UrlSafe + "{8}"),
        new("grafana-service-account-token", "glsa_", Alnum + "{32}_" + Hex + "{8}"),
        new("sentry-user-token", "sntryu_|sntrya_|sntryi_", Hex + "{64}"),
        new("sentry-org-token", "sntrys_", Base64 + "{32,1024}={0,2}_" + Base64 + "{43}"),

        // Services
        new("stripe-access-token", "sk_live_|sk_test_|rk_live_|rk_test_|sk_org_live_|sk_org_test_", Alnum + "{16,247}"),
        new("stripe-webhook-secret", "whsec_", Base64 + "{32,64}={0,2}"),
        new("slack-bot-token", "xoxb-|xoxe.xoxb-", SlackBody),
        new("slack-user-token", "xoxp-|xoxe.xoxp-", SlackBody),
        new("slack-config-refresh-token", "xoxe-", SlackBody),
        new("slack-app-token", "xapp-", SlackBody),
        new("slack-workflow-token", "xwfp-", "[A-Za-z0-9-]{24,250}"),
        new("slack-webhook-url", "hooks.slack.com/", "[A-Z0-9]{8,16}/[A-Za-z0-9/]{24,96}")
        {
            Separator = "(services|workflows|triggers)/",
        },
        new("linear-api-key", "lin_api_", Alnum + "{40}"),
        new("notion-api-token", "ntn_", "[0-9]{11}" + Alnum + "{35}"),
        new("atlassian-api-token", "ATATT3", "[A-Za-z0-9_=-]{150,250}"),
        new("sendgrid-api-token", "SG.", UrlSafe + @"{22}\." + UrlSafe + "{43}"),
        new("shopify-access-token", "shpat_|shpca_|shppa_", Hex + "{32}"),
        new("postman-api-token", "PMAK-", Hex + "{24}-" + Hex + "{34}"),

        // Formats that belong to no vendor
        new("private-key", "BEGIN", "(?<=-----BEGIN)" + PemBody) { Lead = 5 },
        new("age-secret-key", "AGE-SECRET-KEY-", "(PQ-)?1[A-Z0-9]{58}"),
        new("jwt", "eyJ", $$"""(?>((?![-_]eyJ){{UrlSafe}}){10,})\.e[wy][0AJo](?>{{UrlSafe}}*)\.(?>{{UrlSafe}}*)"""),
        new("url-password", "://", """(?![0-9]{1,5}[?#,;&])[^\s/\[\]"'<>`\\]{1,256}(?=@[A-Za-z0-9\[$%{])""")
        {
            Separator = """[^\s/:?#\[\]"'<>`\\]{0,128}:""",
            Screen = rest => rest.IndexOfAny('@', '/', ' ') is >= 0 and var end && rest[end] == '@',
            Confirm = password => password is not (['$', '{' or '(' or (>= 'A' and <= 'Z'), ..] or ['{' or '*', ..] or ['%', 's' or 'v']),
        },
        new("authorization-header", "authorization", @"[A-Za-z0-9+/_.~-]{16,2048}(?<!\.)={0,2}")
        {
            Separator = Assignment + "(bearer|basic|token) ",
            Confirm = Randomness.IsLikely,
        },

        // Cursors and build identifiers are called tokens too, and an agent needs them intact.
        new("generic-api-key", "api_key|api-key|apikey|secret|token|password", "(?>[A-Za-z0-9+/_-]{20,256}={0,2})(?![(<])")
        {
            Separator = "(?<!(page|next|continuation|pagination|cursor|sync|resume|publickey)[_-]?token)([_-]?key)?" + Assignment,
            Screen = rest => rest[..Math.Min(rest.Length, 24)].TrimStart(BeforeAssignment) is [':' or '=', ..],
            Confirm = Randomness.IsLikely,
        },
    ];
}
