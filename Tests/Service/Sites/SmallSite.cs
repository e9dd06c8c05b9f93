using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Tests.Service.Sites;

/// <summary>A ring of twelve FODO cells in a scratch folder, with whatever tables and keys a test gives it.</summary>
internal sealed class SmallSite : IDisposable
{
    /// <summary>QF has K1L = 0.552, QD −0.538 and SF K2L = 0.6; each is 0.3 m long.</summary>
    public const string Lattice = """
        D: DRIF, L=0.4
        B: CSBEND, L=1.5, ANGLE=0.2617993877991494, E1=0.1, E2=0.1
        QF: KQUAD, L=0.3, K1=1.84
        QD: KQUAD, L=0.3, K1=-1.7933333333333334
        SF: KSEXT, L=0.3, K2=2
        COR: KICKER
        BPM: MONI
        CELL: LINE=(QF, D, SF, D, B, D, QD, D, COR, D, B, D, BPM)
        RING: LINE=(12*CELL)

        """;

    public SmallSite(string channels, string keys = "", string? excitation = null)
    {
        Folder.Write("ring.lte", Lattice);
        Folder.Write("channels.csv", channels);
        var curves = excitation is null
            ? ""
            : $"\"excitation\": \"{System.IO.Path.GetFileName(Folder.Write("excitation.csv", excitation))}\",";
        Path = Folder.Write("site.json", $$"""
            {
              "lattice": { "file": "ring.lte", "energyGeV": 3 },
              "channels": "channels.csv", {{curves}}
              {{keys}}
            }
            """);
    }

    public TempFolder Folder { get; } = new();

    public string Path { get; }

    public Site Load(params string[] flags) => Site.Load(Path, flags);

    public string Refusal(params string[] flags) => Assert.Throws<InputException>(() => Load(flags)).Message;

    /// <summary>The ring at its design settings, but for these PVs.</summary>
    public ModelledRing At(params (string Pv, double Value)[] values)
    {
        var site = Load();
        return new RingModel(site)
            .Build(
                values.Aggregate(
                    MachineState.Design(site), (state, value) => state.With(site.Find(value.Pv)!.Index, Reading.Good(value.Value))));
    }

    public Element[] Elements(string name, params (string Pv, double Value)[] values) =>
        [.. At(values).Lattice.Elements.Where(element => element.Name == name)];

    public void Dispose() => Folder.Dispose();
}
