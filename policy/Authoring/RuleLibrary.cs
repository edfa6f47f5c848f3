using Rein.Policy.Cel.Syntax;
using Rein.Policy.Conditions;
using Rein.Policy.Documents;

namespace Rein.Policy.Authoring;

/// <summary>The profiles and packs that rules may refer to. A pack from a file hides a built-in one of the same name.</summary>
internal sealed class RuleLibrary
{
    private readonly Dictionary<string, Dictionary<string, Token[]>> _profiles = [];
    private readonly Dictionary<string, Pack> _packs = [];

    public void AddProfile(Field profile)
    {
        profile.WithKeys("name", "aliases", "description", "version");
        RuleSetReader.CheckVersion(profile);
        Add(_profiles, profile["name"], Shorthands.ReadAliases(profile["aliases"]), "profile");
    }

    /// <summary>Call after every profile has been added.</summary>
    public void AddPack(Field source)
    {
        Add(_packs, source["name"], Pack.Read(source), "pack");

        // As in Keep, a pack's profile must exist, but it is the rule file's profile that applies.
        FindAliases(source["profile"]);
    }

    public IReadOnlyDictionary<string, Token[]> FindAliases(Field reference)
    {
        if (reference.Text() is not { Length: > 0 } name)
        {
            return Shorthands.None.Aliases;
        }

        if (!_profiles.TryGetValue(name, out var aliases))
        {
            var advice = _profiles.Count == 0 ? " No profiles were loaded: give their directory." : Suggestions.Hint(name, _profiles.Keys);
            reference.Error($"Unknown profile '{name}'.{advice}");
        }

        return aliases ?? Shorthands.None.Aliases;
    }

    public Pack? FindPack(Field reference)
    {
        if (reference.RequiredText() is not { } name)
        {
            return null;
        }

        var pack = _packs.GetValueOrDefault(name) ?? BuiltInPacks.Find(name);
        if (pack is null)
        {
            reference.Error($"Unknown pack '{name}'.{Suggestions.Hint(name, [.. _packs.Keys.Union(BuiltInPacks.Names)])}");
        }

        return pack;
    }

    private static void Add<T>(Dictionary<string, T> known, Field name, T item, string noun)
    {
        if (name.Name() is { } text && !known.TryAdd(text, item))
        {
            name.Error($"Another {noun} is already named '{text}'. Rename one of them.");
        }
    }
}
