using Aia.Service.Live;
using Aia.Service.Machine;
using Aia.Service.Pipeline;

namespace Aia.Service.Replay;

/// <summary>
/// What past states are judged against: the stored reference that was in force then, or else the first state that is fit.
/// </summary>
/// <param name="runner">Computes them.</param>
/// <param name="stages">Those whose answers they need.</param>
/// <param name="timeline">The oldest first.</param>
internal sealed class PastReferences(StageRunner runner, ImmutableArray<Stage> stages, ImmutableArray<SavedReference> timeline)
{
    private (SavedReference? Saved, Reference? Reference) _last;

    /// <summary>Differs if the references do.</summary>
    public string Identity => string.Join(' ', timeline.Select(saved => $"{saved.Since.UtcTicks} {saved.State.Time.UtcTicks}"));

    /// <summary>Give it the states in time order.</summary>
    public Reference? For(MachineState state, CancellationToken cancellation)
    {
        var saved = timeline.LastOrDefault(each => each.Since <= state.Time);
        if (_last.Reference is null || !ReferenceEquals(saved, _last.Saved))
        {
            var reference = saved?.ToReference(runner) ?? First(state);
            _last = (saved, reference is null ? null : reference with { View = runner.Complete(reference.View, stages, cancellation) });
        }

        return _last.Reference;
    }

    /// <summary>Many histories hold no BPMs, so a beam is not asked for.</summary>
    private Reference? First(MachineState state) =>
        InputCheck.Problems(runner.Catalogue.Site, state, hasBeam: false).Any(problem => problem.Invalidates)
        ? null
        : runner.FirstReference(runner.Calculator.Calculate(state));
}
