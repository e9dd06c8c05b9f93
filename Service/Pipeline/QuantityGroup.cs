using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>Quantities that are posted together, under one time stamp. Most groups are a <see cref="Stage"/>'s.</summary>
/// <param name="name">One word, for options, JSON and logs.</param>
/// <param name="title">Its heading in the manual's table of PVs.</param>
internal class QuantityGroup(string name, string title)
{
    public string Name => name;

    public string Title => title;

    public Topic Topic { get; } = new(name);

    /// <summary>In the order of posting.</summary>
    public required Func<Site, IEnumerable<Quantity>> Quantities { get; init; }

    /// <summary>The PV, posted last, that counts the group's result.</summary>
    public string? Counter { get; init; }

    /// <summary>Repeats every headline under a prefix, for another state than the present one.</summary>
    public Mirror? Mirror { get; init; }

    /// <summary>The part of a view that it shows. The group is posted when that is another object.</summary>
    public Func<View, object?> Shows { get; init; } = _ => null;

    /// <summary>For a group that reads <see cref="View.Gauges"/>: what is wrong with them. It is posted as they change.</summary>
    public Func<View, IEnumerable<Concern>>? GaugeDoubts { get; init; }

    /// <summary>Whether its numbers are results about the machine, and so are judged, recorded and compared.</summary>
    public virtual bool DescribesMachine => false;

    /// <summary>The first-stage result that its values belong to.</summary>
    public virtual Result? ResultIn(View view) => view.Result;

    public virtual object? SourceIn(View view) => Shows(view);

    /// <summary>The number of that result; null while the group has nothing to show.</summary>
    public long? SequenceIn(View view) => SourceIn(view) is null ? null : ResultIn(view)?.Sequence;

    /// <summary>What may put its quantities in alarm. Each takes those of its own topics.</summary>
    public virtual IEnumerable<Concern> Doubts(View view) => [];
}

/// <param name="Prefix">Stands before each PV's name.</param>
/// <param name="Label">Stands before each description.</param>
/// <param name="Other">The state that is shown.</param>
internal sealed record Mirror(string Prefix, string Label, Func<View, View?> Other);

/// <summary>The results that come with every state, before any stage.</summary>
internal sealed class FirstGroup(string name, string title) : QuantityGroup(name, title)
{
    public override bool DescribesMachine => true;

    public override object SourceIn(View view) => view.Result;

    public override IEnumerable<Concern> Doubts(View view) => view.Concerns;
}
