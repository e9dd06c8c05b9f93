using Aia.Physics.Lattices;

namespace Aia.Service.Machine;

/// <summary>The ring that a machine state stands for.</summary>
/// <param name="Lattice">Ready to analyse: its δ = 0 is the stored beam's momentum.</param>
/// <param name="Problems">The gravest first.</param>
/// <param name="Orbit">Null unless the orbit was fitted to BPMs.</param>
/// <param name="Trims">One for each of the site's trim families.</param>
/// <param name="Delta">The stored beam's momentum deviation, from the RF frequency.</param>
internal sealed record ModelledRing(
    Lattice Lattice, ImmutableArray<InputProblem> Problems, OrbitReport? Orbit, ImmutableArray<FamilyTrim> Trims, double Delta);

/// <summary>How well the model's orbit follows the BPMs.</summary>
/// <param name="ResidualRmsM">Over both planes of the BPMs that were used.</param>
/// <param name="Held">The fit, and these numbers, belong to an earlier state.</param>
/// <param name="Bpms">In ring order.</param>
internal sealed record OrbitReport(double ResidualRmsM, bool Held, ImmutableArray<BpmReport> Bpms);

/// <summary>A position is NaN where there is no reading. <paramref name="Dropped"/> says that a plane was left out of the fit.</summary>
internal readonly record struct BpmReport(
    string Name, double SM, double MeasuredXM, double MeasuredYM, double ModelXM, double ModelYM, bool Dropped);

/// <summary>The share by which a family's gradients were changed to match the measured tunes.</summary>
internal readonly record struct FamilyTrim(string Family, double RelativeChange);
