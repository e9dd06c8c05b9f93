using System.CommandLine;
using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Rf;
using static Aia.Service.Commands.OptionValues;

namespace Aia.Service.Commands;

/// <summary>The options of <c>aia analyze</c> for the beam, its lifetime and injection.</summary>
internal sealed class BeamArguments
{
    private readonly Option<bool> _beam = new("--beam")
    {
        Description = "Add the equilibrium beam, and the apertures with RF and radiation. The RF's options imply it.",
    };

    private readonly Option<string> _voltage = Named<string>("--rf-voltage", "MV", "The main RF's total voltage. Default: the file's.");
    private readonly Option<int?> _harmonic = Named<int?>("--harmonic", "H", "The harmonic number. Default: the file's.");
    private readonly Option<string> _cavity = Named<string>("--cavity", "ELEMENT", "Where the voltage acts. Default: the file's cavities.");
    private readonly Option<bool> _lifetime = new("--lifetime")
    {
        Description = "Add the local momentum aperture and the Touschek lifetime. Needs --bunch-current and --emittance-y.",
    };

    private readonly Option<string> _current = Named<string>("--bunch-current", "mA", "The current of one bunch.");
    private readonly Option<string> _emittanceY = Named<string>("--emittance-y", "pm", "The vertical emittance.");
    private readonly Option<string> _lengthening =
        Named<string>("--bunch-lengthening", "FACTOR", "The bunch's length over that at zero current. Default: 1.");

    private readonly Option<string[]> _flat = Named<string[]>(
        "--flat-acceptance", "plus,minus", "Take this momentum aperture, as fractions, all round the ring instead of tracking it.");

    private readonly Option<string> _inject =
        Named<string>("--inject", "MM", "Track a beam injected this far in x from the closed orbit. Needs --injected-beam.");

    private readonly Option<string[]> _injected = Named<string[]>(
        "--injected-beam", "nm,nm,spread,mm", "Its two emittances, energy spread as a fraction, and rms length. Its optics are matched.");

    private readonly Option<string> _injectAt = Named<string>("--inject-at", "ELEMENT", "Where it enters. Default: the observation point.");
    private readonly Option<int?> _particles =
        Named<int?>("--particles", "N", $"How many particles to inject. Default: {InjectedBeam.DefaultParticles}.");

    public BeamArguments(Command command)
    {
        command.AddAll(_beam, _voltage, _harmonic, _cavity);
        command.AddAll(_lifetime, _current, _emittanceY, _lengthening, _flat);
        command.AddAll(_inject, _injected, _injectAt, _particles);
    }

    /// <summary>Null where nothing is asked of the beam.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="point">The observation point.</param>
    /// <param name="tracking">Null where nothing may be tracked.</param>
    /// <param name="turns">What <c>--turns</c> said, if it was given.</param>
    /// <exception cref="InputException">A value is not of the right form, or an option lacks another.</exception>
    public BeamRequest? Read(ParseResult parsed, string? point, TrackingOptions? tracking, int? turns)
    {
        var rf = new RfSettings
        {
            VoltageV = parsed.Number(_voltage) * 1e6,
            HarmonicNumber = parsed.GetValue(_harmonic),
            Cavity = parsed.GetValue(_cavity),
        };
        var (bunch, injected) = (ReadBunch(parsed), ReadInjected(parsed, point));
        var flat = Exactly(parsed, _flat, 2) is [var plus, var minus] ? new LocalAcceptance(0, plus, minus) : (LocalAcceptance?)null;
        if (tracking is null && (injected is not null || (bunch is not null && flat is null)))
        {
            throw new InputException($"--turns 0 tracks nothing, but {(injected is null ? _lifetime.Name : _inject.Name)} needs tracking.");
        }

        var apertures = parsed.GetValue(_beam) || (rf != new RfSettings() && bunch is null && injected is null);
        return !apertures && bunch is null && injected is null ? null : new(rf, point, tracking)
        {
            Apertures = apertures,
            Bunch = bunch,
            FlatAcceptance = flat,
            Injection = injected is null ? null : (injected, tracking! with { Turns = turns ?? InjectedBeam.UsualTurns }),
        };
    }

    private static double[]? Exactly(ParseResult parsed, Option<string[]> option, int count) => parsed.Numbers(option).ToArray() switch
    {
        [] => null,
        var numbers when numbers.Length == count => numbers,
        _ => throw new InputException($"{option.Name} takes {count} numbers: {option.HelpName}."),
    };

    /// <summary>Refuses a leading option without those that it needs, and any of its followers without it.</summary>
    private static bool IsAsked(ParseResult parsed, Option lead, Option[] needed, Option[] optional)
    {
        if (!IsGiven(lead))
        {
            return needed.Concat(optional).FirstOrDefault(IsGiven) is { } stray
                ? throw new InputException($"{stray.Name} has no effect without {lead.Name}.")
                : false;
        }

        var missing = needed.Where(option => !IsGiven(option)).Select(option => $"{option.Name} {option.HelpName}").ToList();
        return missing.Count == 0 ? true : throw new InputException($"{lead.Name} needs {string.Join(" and ", missing)}.");

        bool IsGiven(Option option) => parsed.GetResult(option) is { Implicit: false };
    }

    private StoredBunch? ReadBunch(ParseResult parsed)
    {
        if (!IsAsked(parsed, _lifetime, [_current, _emittanceY], [_lengthening, _flat]))
        {
            return null;
        }

        var bunch = new StoredBunch(parsed.Number(_current)!.Value / 1e3, parsed.Number(_emittanceY)!.Value / 1e12)
        {
            Lengthening = parsed.Number(_lengthening) ?? 1,
        };
        bunch.Validate();
        return bunch;
    }

    private InjectedBeam? ReadInjected(ParseResult parsed, string? point)
    {
        if (!IsAsked(parsed, _inject, [_injected], [_injectAt, _particles]))
        {
            return null;
        }

        var sizes = Exactly(parsed, _injected, 4) ?? throw new InputException($"{_injected.Name} takes 4 numbers: {_injected.HelpName}.");
        var offsetM = parsed.Number(_inject)!.Value / 1e3;
        var beam = new InjectedBeam(new(offsetM, 0, 0, 0), new(sizes[0] / 1e9, sizes[1] / 1e9), sizes[2], sizes[3] / 1e3)
        {
            Point = parsed.GetValue(_injectAt) ?? point,
            Particles = parsed.GetValue(_particles) ?? InjectedBeam.DefaultParticles,
        };
        beam.Validate();
        return beam;
    }
}
