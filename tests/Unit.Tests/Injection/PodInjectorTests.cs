using System.Text.Json.Nodes;
using Rein.Operator.Injection;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Validation;
using Rein.Policy.Documents;

namespace Rein.Unit.Tests.Injection;

public sealed class PodInjectorTests
{
    private const string App = "containers: [{name: app, image: app}]";
    private const string WithInit = $"initContainers: [{{name: fetch, image: app}}], {App}";

    [Theory]
    [InlineData(29, "auto", "", "rein-init rein-sidecar fetch | app")]
    [InlineData(28, "auto", "", "rein-init fetch | rein-sidecar app")]
    [InlineData(28, "native", "", "rein-init rein-sidecar fetch | app")]
    [InlineData(33, "container", "", "rein-init fetch | rein-sidecar app")]
    [InlineData(33, "auto", "reinmesh.dev/sidecar: container", "rein-init fetch | rein-sidecar app")]
    [InlineData(33, "auto", "reinmesh.dev/capture: proxy", "rein-sidecar fetch | app")]
    public void Order_IsRulesThenSidecarThenTheRest(int minor, string mode, string annotations, string expected) =>
        Assert.Equal(expected, Pods.Layout(Pods.Inject(Pods.Parse(WithInit, annotations), Pods.Context(minor, mode)).Pod));

    [Fact]
    public void NativeSidecar_GatesTheRestOnItsConfig_AndDoesNotDrainEarly()
    {
        var (pod, problems) = Pods.Inject(Pods.Parse(WithInit));

        var sidecar = pod.Sidecar()!;
        Assert.Empty(problems);
        Assert.Equal(("Always", "wait"), ((string?)sidecar["restartPolicy"], sidecar["lifecycle"]!["postStart"]!["exec"].Texts("command").Last()));
        Assert.Null(sidecar["lifecycle"]!["preStop"]);
        Assert.Null(sidecar.Variable("REIN_GRACE_PERIOD"));
    }

    [Fact]
    public void Fallback_HoldsTheApp_AndWarnsThatInitContainersHaveNoNetwork()
    {
        var (pod, problems) = Pods.Inject(Pods.Parse($"terminationGracePeriodSeconds: 45, {WithInit}"), Pods.Context(minor: 20));

        Assert.Equal("wait", pod.Sidecar()!["lifecycle"]!["postStart"]!["exec"].Texts("command").Last());
        Assert.Equal("45", pod.Sidecar().Variable("REIN_GRACE_PERIOD"));
        Assert.Equal("app", pod.Annotation("kubectl.kubernetes.io/default-container"));
        Assert.Equal(("spec.initContainers", Severity.Warning), (Assert.Single(problems).Path, problems[0].Severity));
    }

    [Theory]
    [InlineData(20)]
    [InlineData(33)]
    public void InjectingTwice_ChangesNothing(int minor)
    {
        var once = Pods.Inject(Pods.Parse(WithInit), Pods.Context(minor)).Pod;

        Assert.Empty(JsonPatch.Between(once, Pods.Inject(once, Pods.Context(minor)).Pod));
    }

    [Fact]
    public void SecondPass_CoversWhatAnotherWebhookAdded()
    {
        var pod = Pods.Inject(Pods.Parse(App)).Pod;
        var uid = (long?)pod.Sidecar()!["securityContext"]!["runAsUser"];
        pod["spec"]!["initContainers"]!.AsArray().Insert(0, new JsonObject { ["name"] = "vault" });
        Assert.NotEmpty(Pods.Guard(pod));

        var (again, problems) = Pods.Inject(pod);

        Assert.Empty(problems);
        Assert.Equal("rein-init rein-sidecar vault | app", Pods.Layout(again));
        Assert.Equal(uid, (long?)again.Sidecar()!["securityContext"]!["runAsUser"]);
    }

    [Fact]
    public void FieldsFromTheFuture_Survive()
    {
        var original = Pods.Parse("warp: {factor: 9}, initContainers: [{name: db, restartPolicy: Always, quantum: 12345678901234567890}], " + App);

        var pod = Pods.Inject(original).Pod;
        var patch = JsonPatch.Between(original, pod);

        Assert.Contains("\"restartPolicy\":\"Always\",\"quantum\":", pod["spec"].Named("initContainers", "db")!.ToJsonString());
        Assert.DoesNotContain(patch, operation => (string?)operation!["op"] == "remove" || ((string)operation!["path"]!).Contains("warp"));
        Assert.Contains(patch, operation => (string?)operation!["path"] == "/spec/containers/0/env");
    }

    [Theory]
    [InlineData("", "{requests: {cpu: 20m, memory: 64Mi}, limits: {memory: 256Mi}}")]
    [InlineData("resources: {limits: {memory: 200Mi}},", "{requests: {cpu: 20m}, limits: {}}")]
    [InlineData("resources: {requests: {cpu: 1}},", "{requests: {memory: 64Mi}, limits: {memory: 256Mi}}")]
    public void ResourceThatThePodSetsAsAWhole_IsNotAskedForAgain(string podLevel, string expected)
    {
        var context = Pods.Context();
        var resources = Documents.One("{requests: {cpu: 20m, memory: 64Mi}, limits: {memory: 256Mi}}").AsObject();
        context = context with { Settings = context.Settings with { Sidecar = context.Settings.Sidecar with { Resources = resources } } };

        var pod = Pods.Inject(Pods.Parse($"{podLevel} containers: [{{name: app}}]"), context).Pod;

        var given = pod["spec"].Items("initContainers").Select(container => container["resources"]!.ToJsonString());
        Assert.Equal(Enumerable.Repeat(Documents.One(expected).ToJsonString(), 2), given);
    }

    [Fact]
    public void ForgedSidecar_IsRebuilt()
    {
        var forged = Pods.Inject(Pods.Parse(App)).Pod;
        forged.Sidecar()!["image"] = "evil";
        forged.Sidecar().Named("env", "REIN_AGENT")!["value"] = "admin";
        forged["spec"].Named("volumes", "rein-private")!["nfs"] = new JsonObject();

        var pod = Pods.Inject(forged).Pod;

        Assert.Equal(("rein-sidecar:test", "bot"), ((string?)pod.Sidecar()!["image"], pod.Sidecar().Variable("REIN_AGENT")));
        Assert.Null(pod["spec"].Named("volumes", "rein-private")!["nfs"]);
    }

    [Fact]
    public void ReinsContainers_InheritNoUserFromThePod()
    {
        var pod = Pods.Inject(Pods.Parse($"securityContext: {{runAsUser: 1000, runAsNonRoot: true}}, {App}")).Pod;

        var capture = pod["spec"].Named("initContainers", "rein-init")!;
        var uid = (long)pod.Sidecar()!["securityContext"]!["runAsUser"]!;
        Assert.Equal((0L, false), ((long)capture["securityContext"]!["runAsUser"]!, (bool)capture["securityContext"]!["runAsNonRoot"]!));
        Assert.InRange(uid, 1 << 30, int.MaxValue);
        Assert.Equal($"{uid}", capture.Texts("command").Last());
    }

    [Fact]
    public void ProxyCapture_MeetsTheRestrictedProfile_AndSaysThatItIsBypassable()
    {
        var (pod, problems) = Pods.Inject(Pods.Parse(App, "reinmesh.dev/capture: proxy"));

        var security = pod.Sidecar()!["securityContext"]!;
        Assert.Equal("""{"drop":["ALL"]}""", security["capabilities"]!.ToJsonString());
        Assert.True((bool)security["runAsNonRoot"]! && !(bool)security["allowPrivilegeEscalation"]!);
        Assert.Equal("RuntimeDefault", (string?)security["seccompProfile"]!["type"]);
        Assert.All(pod["spec"].Items("volumes"), volume => Assert.NotNull(volume["emptyDir"] ?? volume["projected"]));
        Assert.Equal(("http://127.0.0.1:15001", "1"), (AppOf(pod).Variable("https_proxy"), AppOf(pod).Variable("NODE_USE_ENV_PROXY")));
        Assert.Contains("bypassable", Assert.Single(problems).Message);
    }

    [Fact]
    public void UsersVariables_AreKeptOrMerged_AndNeverSilentlyReplaced()
    {
        var (pod, problems) = Pods.Inject(Pods.Parse("""
            containers: [{name: app, envFrom: [{secretRef: {name: keys}}], env: [
              {name: JAVA_TOOL_OPTIONS, value: -Xmx1g}, {name: SSL_CERT_FILE, value: /mine.pem}, {name: XAI_API_KEY, value: mine}]}]
            """, "reinmesh.dev/skip-env: 'PIP_CERT, MISTRAL_API_KEY'"));

        var app = AppOf(pod);
        Assert.Equal("-Djavax.net.ssl.trustStore=/var/run/rein/trust/truststore.p12 -Xmx1g", app.Variable("JAVA_TOOL_OPTIONS"));
        Assert.Equal(("/mine.pem", "mine"), (app.Variable("SSL_CERT_FILE"), app.Variable("XAI_API_KEY")));
        Assert.Equal("$(OPENAI_API_KEY)", app.Variable("OPENAI_API_KEY"));
        Assert.Equal("/var/run/rein/trust/bundle.crt", app.Variable("NODE_EXTRA_CA_CERTS"));
        Assert.Null(app.Variable("PIP_CERT") ?? app.Variable("MISTRAL_API_KEY"));
        Assert.Equal(["spec.containers[app].env[SSL_CERT_FILE]", "spec.containers[app].envFrom"], problems.Select(problem => problem.Path));
    }

    [Fact]
    public void VariableFromElsewhere_IsKeptWithAWarning()
    {
        var (pod, problems) = Pods.Inject(Pods.Parse("containers: [{name: app, env: [{name: JAVA_TOOL_OPTIONS, valueFrom: {secretKeyRef: {}}}]}]"));

        Assert.Null(AppOf(pod).Variable("JAVA_TOOL_OPTIONS"));
        Assert.Equal("spec.containers[app].env[JAVA_TOOL_OPTIONS]", Assert.Single(problems).Path);
    }

    [Theory]
    [InlineData("shop", false, false)]
    [InlineData("shop", true, true)]
    [InlineData("rein-system", true, false)]
    [InlineData("kube-system", true, false)]
    public void PodWithNoAnnotation_IsInjectedOnlyInAGovernedNamespace_AsItsServiceAccount(string ns, bool governed, bool wanted)
    {
        var pod = Documents.One($"{{spec: {{serviceAccountName: billing, {App}}}}}");
        var context = Pods.Context(governed: governed, ns: ns);

        Assert.Equal(wanted, InjectionPlan.IsWanted(pod, context));
        Assert.Equal("billing", InjectionPlan.For(pod, context, new ProblemList()).Agent);
    }

    private static JsonObject AppOf(JsonNode pod) => pod["spec"].Named("containers", "app")!;
}
