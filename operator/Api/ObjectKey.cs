namespace Rein.Operator.Api;

/// <summary>Names an object of some kind. The namespace is empty for a cluster-scoped one.</summary>
internal readonly record struct ObjectKey(string Namespace, string Name)
{
    public override string ToString() => Namespace.Length == 0 ? Name : $"{Namespace}/{Name}";
}
