using System.Text.Json.Nodes;
using Rein.Common.Services;
using Rein.Operator.Injection;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Policy.Documents;

namespace Rein.Unit.Tests.Injection;

public sealed class ServiceInjectionTests
{
    private const string App = "containers: [{name: app, env: [{name: DATABASE_URL, value: $(REIN_POSTGRES_URL)}]}]";
    private const string Both = "reinmesh.dev/services: 'postgres, ollama'";

    [Theory]
    [InlineData(33, "rein-init rein-sidecar rein-service-postgres rein-service-ollama | app")]
    [InlineData(25, "rein-init | rein-sidecar rein-service-postgres rein-service-ollama app")]
    public void Services_StartAfterTheSidecarAndBeforeTheApp_AndASecondPassChangesNothing(int minor, string layout)
    {
        var (pod, problems) = Pods.Inject(Pods.Parse(App, Both), Context(minor));

        Assert.Empty(problems);
        Assert.Equal(layout, Pods.Layout(pod));
        Assert.Equal(minor == 25 ? "app" : null, pod.Annotation("kubectl.kubernetes.io/default-container"));
        Assert.True(JsonNode.DeepEquals(pod, Pods.Inject(pod, Context(minor)).Pod));
    }

    [Fact]
    public void App_GetsItsVariablesBeforeItsOwn_WithThePasswordFromASecretOfThatPodAlone()
    {
        var (pod, _) = Pods.Inject(Pods.Parse(App, $"{Both}, reinmesh.dev/service-db: shop, reinmesh.dev/ollama-models: 'a:1b, b'"), Context());
        var app = pod["spec"].Named("containers", "app");
        var names = app.Items("env").Select(variable => variable.Name()).ToList();

        Assert.Equal("postgresql://rein:$(REIN_POSTGRES_PASSWORD)@127.0.0.1:5432/shop", app.Variable("REIN_POSTGRES_URL"));
        Assert.Equal("http://127.0.0.1:11434", app.Variable("REIN_OLLAMA_URL"));
        Assert.Equal(["REIN_POSTGRES_PASSWORD", "REIN_POSTGRES_URL"], names.Take(2));
        Assert.DoesNotContain("REIN_OLLAMA_PASSWORD", names);
        Assert.Equal("a:1b b", pod["spec"].Named("initContainers", "rein-service-ollama").Variable("SERVICE_MODELS"));
        Assert.Equal(pod.ServiceSecret(), (string?)app.Named("env", "REIN_POSTGRES_PASSWORD")!["valueFrom"]!["secretKeyRef"]!["name"]);
        Assert.NotEqual(pod.ServiceSecret(), Pods.Inject(Pods.Parse(App, Both), Context()).Pod.ServiceSecret());
    }

    [Theory]
    [InlineData("", "rein-sidecar rein-service-ollama")]
    [InlineData("reinmesh.dev/service-wait: 'false'", "rein-sidecar")]
    public void OnlyTheLastServiceWaits_UnlessToldNotTo(string annotation, string waiting)
    {
        var (pod, _) = Pods.Inject(Pods.Parse(App, $"{Both}, {annotation}"), Context());

        Assert.Equal(waiting.Split(' '),
            pod["spec"].Items("initContainers").Where(each => each["lifecycle"] is not null).Select(each => each.Name()));
    }

    [Theory]
    [InlineData("reinmesh.dev/services: postgers", "Did you mean 'postgres'?")]
    [InlineData("reinmesh.dev/service-db: 'a\"; DROP'", "is not a valid name")]
    [InlineData("reinmesh.dev/ollama-models: '--help'", "is not a model's name")]
    [InlineData("reinmesh.dev/service-password: hunter2", "must be SECRET/KEY")]
    [InlineData("reinmesh.dev/service-wait: never", "must be true or false")]
    public void BadAnnotation_IsRefusedWithItsCause(string annotation, string cause) =>
        Assert.Contains(Pods.Inject(Pods.Parse(App, annotation), Context()).Problems,
            each => each.Severity == Severity.Error && each.Message.Contains(cause));

    [Fact]
    public void NamespaceWhereNoPasswordCanBeMade_IsToldTheFix() =>
        Assert.Contains("services.secretNamespaces", Assert.Single(Pods.Inject(Pods.Parse(App, Both), Context(ns: "other")).Problems).Message);

    private static InjectionContext Context(int minor = 33, string ns = "shop")
    {
        var context = Pods.Context(minor, ns: ns);
        var images = ThrowawayService.All.ToDictionary(service => service.Name,
            service => new ServiceImage { Image = service.Name, RunAsUser = 999 });
        return context with { Settings = context.Settings with { Services = images, ServiceSecretNamespaces = ["shop"] } };
    }
}
