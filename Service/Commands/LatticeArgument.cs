using System.CommandLine;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Service.Reports;

namespace Aia.Service.Commands;

/// <summary>A command's LATTICE, with the options that say how to read it.</summary>
internal sealed class LatticeArgument
{
    private readonly Argument<string> _lattice = new("LATTICE") { Description = "An elegant, MAD-X, TFS or Accelerator Toolbox file." };
    private readonly Option<string> _line = OptionValues.Named<string>("--line", "NAME", "The line or sequence, if the file has several.");
    private readonly Option<string> _energy = OptionValues.Named<string>(
        "--energy", "GeV", "The beam energy, if the file needs one or states another.");
    private readonly Option<string[]> _treat = OptionValues.Named<string[]>(
        "--treat", "NAME=drift", "How to treat elements that cannot be modelled, by name or type, with * and ?. May be repeated.");

    /// <summary>Adds the argument and its options to a command.</summary>
    public LatticeArgument(Command command, bool orSite = false)
    {
        if (orSite)
        {
            _lattice.Description = "An elegant, MAD, TFS or Accelerator Toolbox file; or a site, whose keys flags can override.";
            command.TreatUnmatchedTokensAsErrors = false;
        }

        command.Add(_lattice);
        command.AddAll(_line, _energy, _treat);
    }

    /// <exception cref="InputException">A value is not of the right form.</exception>
    public (string Path, LatticeFileOptions Options) Read(ParseResult parsed) => (
        SiteArgument.Split(parsed.GetRequiredValue(_lattice), parsed).Path
            ?? throw new InputException($"Unrecognized command or argument '{parsed.GetRequiredValue(_lattice)}'."),
        new() { Line = parsed.GetValue(_line), EnergyGeV = parsed.Number(_energy), Treatments = Treatments(parsed) });

    /// <summary>The words that no option took.</summary>
    public string[] Flags(ParseResult parsed) => SiteArgument.Split(parsed.GetRequiredValue(_lattice), parsed).Flags;

    private ImmutableDictionary<string, Treatment> Treatments(ParseResult parsed)
    {
        var treatments = ImmutableDictionary.CreateBuilder<string, Treatment>(StringComparer.OrdinalIgnoreCase);
        var known = Enum.GetValues<Treatment>().ToDictionary(treatment => Json.Name(treatment), StringComparer.OrdinalIgnoreCase);
        foreach (var item in parsed.Items(_treat))
        {
            var parts = item.Split('=', StringSplitOptions.TrimEntries);
            treatments[parts[0]] = parts is [{ Length: > 0 }, var how] && known.TryGetValue(how, out var treatment)
                ? treatment
                : throw new InputException($"--treat: '{item}' must be NAME={string.Join(" or NAME=", known.Keys)}.");
        }

        return treatments.ToImmutable();
    }
}
