using Aia.Physics.Files;
using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>The stages and quantities of one site, with its limits. Everything that shows or stores results reads this.</summary>
internal sealed class Catalogue
{
    /// <exception cref="InputException">The site sets limits on something that is no number of ours.</exception>
    public Catalogue(Site site, ImmutableArray<QuantityGroup> groups)
    {
        Site = site;
        Groups = groups;
        Stages = [.. groups.OfType<Stage>().Where(stage => stage.Lacks(site) is null)];
        MachineStages = [.. Stages.Where(stage => stage.DescribesMachine)];

        var declared = groups.SelectMany(group => group.Quantities(site).Select(quantity => WithLimits(quantity with { Group = group })))
            .ToList();
        var numbers = declared.FindAll(quantity => quantity is { IsNumber: true, IsDetail: false, Group.DescribesMachine: true });
        RefuseUnknownLimits(numbers);
        Numbers = [.. numbers.Where(quantity => quantity.Group is not Stage stage || Stages.Contains(stage))];
        Limited = [.. Numbers.Where(quantity => !quantity.Rules.IsEmpty)];
        Pvs = [.. groups.SelectMany(group => Mirrored(group, numbers)
            .Concat(declared.Where(quantity => quantity.Group == group && quantity.IsServed))
            .Concat(Counter(group)))];
    }

    public Site Site { get; }

    public ImmutableArray<QuantityGroup> Groups { get; }

    /// <summary>Those that this site can have, each after the one that it follows.</summary>
    public ImmutableArray<Stage> Stages { get; }

    public ImmutableArray<Stage> MachineStages { get; }

    /// <summary>In the order of posting.</summary>
    public ImmutableArray<Quantity> Pvs { get; }

    /// <summary>The scalar results that this site can have: what is recorded, trended, replayed and compared.</summary>
    public ImmutableArray<Quantity> Numbers { get; }

    /// <summary>Those of them that have limits.</summary>
    public ImmutableArray<Quantity> Limited { get; }

    /// <summary>The machine stages on which the site has set limits of its own.</summary>
    public IEnumerable<Stage> DecisiveStages =>
        Limited.Where(quantity => quantity.Rules.Any(rule => rule.IsSiteOwn)).Select(quantity => quantity.Group).OfType<Stage>().Distinct();

    /// <summary>A number, by its key or its PV's name.</summary>
    /// <exception cref="InputException">There is none.</exception>
    public Quantity this[string name] => Numbers.FirstOrDefault(quantity => IsCalled(quantity, name))
        ?? throw new InputException(
            $"'{name}' is not a quantity of this site{NearestName.Hint(name, Numbers.Select(quantity => quantity.Key))}");

    /// <summary>These machine stages and all that they follow, in running order.</summary>
    public ImmutableArray<Stage> WithForerunners(IEnumerable<Stage> stages)
    {
        HashSet<Stage> wanted = [.. stages];
        foreach (var stage in MachineStages.Reverse())
        {
            if (wanted.Contains(stage) && stage.Follows is { } first)
            {
                wanted.Add(first);
            }
        }

        return [.. MachineStages.Where(wanted.Contains)];
    }

    /// <summary>The machine stages of a list such as "tracking,acceptance", "all" or "none".</summary>
    /// <exception cref="InputException">One is unknown, or the site cannot have it.</exception>
    public ImmutableArray<Stage> StagesNamed(string list) => WithForerunners(
        list.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .SelectMany(name => name switch
        {
            "all" => MachineStages,
            "none" => [],
            _ => [StageNamed(name)],
        }));

    private static bool IsCalled(Quantity quantity, string name) =>
        name.Equals(quantity.Key, StringComparison.OrdinalIgnoreCase) || name.Equals(quantity.Name, StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<Quantity> Counter(QuantityGroup group)
    {
        var description = group is Stage ? "The result that these belong to" : "Result counter, posted last";
        return group.Counter is { } name ? [Quantity.Count(name, description, group.SequenceIn) with { Group = group }] : [];
    }

    private static IEnumerable<Quantity> Mirrored(QuantityGroup group, List<Quantity> numbers)
    {
        return group.Mirror is { } mirror ? numbers.Where(quantity => quantity.IsHeadline).Select(headline => Copy(headline, mirror)) : [];

        Quantity Copy(Quantity headline, Mirror mirror) =>
            new(
                $"{mirror.Prefix}:{headline.Name}",
                $"{mirror.Label} {headline.Noun}",
                view => mirror.Other(view) is { } other ? headline.Read(other) : null)
            {
                Group = group,
                Units = headline.Units,
                Precision = headline.Precision,
                Topics = [headline.Topic, headline.Group.Topic, .. headline.Topics],
            };
    }

    private Stage StageNamed(string name)
    {
        var stage = Groups.OfType<Stage>().FirstOrDefault(stage => stage.DescribesMachine && stage.Name == name)
            ?? throw new InputException(
                $"'{name}' is not a stage; choose from all, none, {string.Join(", ", MachineStages.Select(each => each.Name))}");
        return stage.Lacks(Site) is { } reason ? throw new InputException($"this site cannot have the {name} stage: {reason}") : stage;
    }

    private Quantity WithLimits(Quantity quantity)
    {
        var entries = Site.Options.Alarms.Limits.Where(entry => IsCalled(quantity, entry.Key)).Select(entry => entry.Value);
        return quantity with { Rules = entries.Aggregate(quantity.Rules, Rule.Overlay).RemoveAll(rule => rule.IsOff) };
    }

    private void RefuseUnknownLimits(List<Quantity> numbers)
    {
        if (Site.Options.Alarms.Limits.Keys.FirstOrDefault(name => !numbers.Any(quantity => IsCalled(quantity, name))) is { } unknown)
        {
            var hint = NearestName.Hint(unknown, numbers.Select(quantity => quantity.Key));
            throw new InputException(new(Site.Path), $"alarms.limits: '{unknown}' is not a scalar result{hint}");
        }
    }
}
